using GumbelDsl.Estimators.Methods;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Results;

/// <summary>A method as the study asked for it.</summary>
internal sealed record Request(string Label, Method Method, TextSpan Span);

/// <summary>One cell of a fit, ready to run.</summary>
internal sealed record FitCell(Cell Cell, DataValue Data, Analysis Analysis, Request[] Requests, long Seed)
{
    /// <summary>The conditions at which the targets are asked for, which plots mark.</summary>
    public IReadOnlyDictionary<string, double> UseConditions { get; init; } = new Dictionary<string, double>();
}
