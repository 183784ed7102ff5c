using GumbelDsl.Estimators.Results;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Reports;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Execution;

/// <summary>
/// A block's result in later expressions: <c>wear.ml.shape</c>, <c>wear.ml.se.shape</c>, <c>wear.ml.loglik</c>.
/// </summary>
internal sealed record ResultValue(Work Work, StudyHost Host) : Value, IHasMembers
{
    public override string Kind => "a result";

    private Result Result => Work.Finished ?? Work.Result(Host.Running ?? throw Host.Defer());

    public Value Member(string name, TextSpan span) =>
        Result.Rows.Where(row => row.Method == name).ToList() is { Count: > 0 } rows ? new MethodResult(Work, rows)
        : name == "rows" ? Rows()
        : throw new DiagnosticException(
            Code.UnknownName,
            span,
            $"{Work.Name} has no method '{name}'",
            Spelling.OrChoices(name, [.. Result.Rows.Select(row => row.Method).Distinct()])
        );

    public IEnumerable<string> Methods => Work.Finished?.Rows.Select(row => row.Method).Distinct() ?? [];

    public override string Show() => TextReport.Render(Result).TrimEnd();

    /// <summary>The long table, with a column for each varied name.</summary>
    private TableValue Rows()
    {
        string[] own = ["method", "target", "measure", "value", "mcse", "note"];
        var varied = Outline.Of(Result).Varied.ToList();
        static object? Varied(ResultRow row, string name) =>
            row.Cell.Entries.FirstOrDefault(entry => entry.Name == name)?.Value switch
            {
                NumberValue { IsFlag: false } number => number.Number,
                var other => other?.Show(),
            };
        var rows = Result.Rows.Select(row =>
            (IEnumerable<object?>)
                [
                    .. varied.Select(name => Varied(row, name)),
                    row.Method,
                    row.Target,
                    row.Measure.Name(),
                    row.Value,
                    row.Mcse,
                    row.Note,
                ]
        );
        var names = varied.Select(name => own.Contains(name) ? $"cell.{name}" : name);
        return new(DataTable.Of($"{Work.Name}.rows", [.. names, .. own], rows)) { Source = this };
    }

    private sealed record MethodResult(Work Work, List<ResultRow> Rows, bool IsNarrowed = false) : Value, IHasMembers
    {
        public override string Kind => "a method's results";

        private List<string> Names =>
            [
                .. Rows.Where(row => row.Measure != Measure.Covariance)
                    .Select(row => row.Target)
                    .OfType<string>()
                    .Concat(Rows.Select(row => row.Measure.Name()))
                    .Distinct(),
            ];

        /// <summary>
        /// A target alone gives its estimate, or its interval as a list; any other measure is named before the target.
        /// </summary>
        public Value Member(string name, TextSpan span)
        {
            if (name == "model" && Work.FittedModel(Rows) is { } fitted)
            {
                return fitted;
            }

            if (
                name == "covariance"
                && !IsNarrowed
                && Rows.TrueForAll(row => row.Target != name)
                && CovarianceMatrix.Of(Rows, Work.Name) is { } matrix
            )
            {
                return matrix;
            }
            var byTarget = Rows.FindAll(row => row.Target == name);
            var chosen = byTarget.Count > 0 ? byTarget : Rows.FindAll(row => row.Measure.Name() == name);
            var principal =
                Work.Kind == BlockKind.Simulate || IsNarrowed
                    ? []
                    : byTarget.FindAll(row => row.Measure is Measure.Estimate or Measure.Lower or Measure.Upper);
            if (chosen.Count == 0)
            {
                throw new DiagnosticException(
                    Code.UnknownName,
                    span,
                    $"there is no target or measure '{name}' here",
                    Spelling.OrChoices(name, Names)
                );
            }

            if (principal.Count > 0)
            {
                return Numbers(principal, span);
            }

            return IsNarrowed || chosen[0].Target is null
                ? Numbers(chosen, span)
                : new MethodResult(Work, chosen, IsNarrowed: true);
        }

        public override string Show() =>
            string.Join(
                '\n',
                Rows.Take(200)
                    .Select(row =>
                        $"{$"{row.Cell} {row.Target} {row.Measure.Name()}".Trim()} = "
                        + $"{(row.Value is { } value ? Numerals.Show(value) : $"none: {row.Note}")}"
                    )
            );

        private static Value Numbers(List<ResultRow> rows, TextSpan span)
        {
            var numbers = rows.ConvertAll(row =>
                row.Value
                ?? throw new DiagnosticException(
                    Code.NoEstimate,
                    span,
                    $"this value does not exist: {row.Note}",
                    rows.Count > 1 ? "the result's rows, as in f.rows, hold the others" : null
                )
            );
            return numbers.Count == 1 ? new NumberValue(numbers[0]) : new NumberList([.. numbers]);
        }
    }
}
