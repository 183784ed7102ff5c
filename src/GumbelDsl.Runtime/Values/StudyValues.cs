using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Chains;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Values;

internal sealed record SchemeValue(Scheme Scheme) : Value
{
    public override string Kind => "a censoring scheme";

    public override object Identity => Scheme.Description;

    public override string Show() => Scheme.Description;
}

/// <param name="Sample">The rows.</param>
/// <param name="Quantity">What was measured, if a column's name says, for the axes of plots.</param>
internal sealed record DataValue(Sample Sample, string? Quantity = null) : Value, IHasMembers
{
    public override string Kind => "a data set";

    public Value Member(string name, TextSpan span) =>
        name switch
        {
            "failures" => new NumberList(
                Sample.Exact.Units <= Limits.ListLength
                    ? Sample.Failures
                    : throw Limits.Exceeded(span, "there are too many failures to list", Limits.ListLength)
            ),
            "size" => new NumberValue(Sample.Size),
            _ => throw new DiagnosticException(
                Code.UnknownName,
                span,
                $"a data set has no '{name}'",
                Spelling.OrChoices(name, ["failures", "size"])
            ),
        };

    public override string Show() => DataCounts.Of(Sample).ToString();
}

/// <summary>A prior block. It is evaluated where it is used, as only the model tells its parameters from its hyperparameters.</summary>
internal sealed record PriorValue(BlockSyntax Block, Scope Scope) : Value
{
    public override string Kind => "a prior";

    public override string Show() => Block.Span.Text;
}

internal sealed record LossValue(Loss Loss) : Value
{
    public override string Kind => "a loss";

    public override object Identity => Loss.Key;
}

internal sealed record PosteriorValue(Operand Prior, PosteriorRoute Route, ChainSettings? Chains = null) : Value
{
    public override string Kind => "a posterior";

    public override object Identity => (Prior.Value.Identity, Route, Chains);
}

/// <summary>What a method needs to know of the block that uses it.</summary>
internal sealed record MethodContext(Model Model, Func<Operand, Prior> Prior);

/// <param name="Create">Makes the method for one block.</param>
/// <param name="Parts">What it is made of, for telling it from other methods.</param>
internal sealed record MethodValue(Func<MethodContext, Method> Create, object Parts) : Value
{
    public override string Kind => "a method";

    public override object Identity => Parts;
}
