using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Models;

/// <summary>Each kind of row's contribution to the log-likelihood, compiled when first met.</summary>
/// <param name="family">The family.</param>
/// <param name="arguments">Its parameters, as formulas in the inputs.</param>
/// <param name="inputs">The variables set for each evaluation.</param>
/// <param name="outputs">What to sum, given a row's contribution.</param>
internal sealed class LikelihoodPrograms(
    Family family,
    Formula[] arguments,
    Formula[] inputs,
    Func<Formula, Formula[]> outputs
)
{
    private readonly RowProgram?[] programs = new RowProgram?[4];

    public RowProgram this[RowKind kind] =>
        programs[(int)kind] ??= new(
            inputs,
            kind == RowKind.Interval ? [family.X, UpperEnd(family)] : [family.X],
            outputs(Contribution(family, kind, arguments))
        );

    public static Formula Contribution(Family family, RowKind kind, Formula[] p)
    {
        var x = family.X;
        if (kind != RowKind.Interval)
        {
            return kind == RowKind.Exact ? family.LogDensity(x, p)
                : kind == RowKind.Left ? family.LogCdf(x, p)
                : family.LogSurvival(x, p);
        }

        // Subtract in the nearer tail. Where the smaller term vanishes, its derivatives must not enter.
        static Formula LogDifference(Formula larger, Formula smaller) =>
            Select(Less(smaller - larger, -700), larger, larger + Log1mExp(smaller - larger));
        var upper = UpperEnd(family);
        var below = family.LogCdf(upper, p);
        return Select(
            Less(below, -ScalarMath.Ln2),
            LogDifference(below, family.LogCdf(x, p)),
            LogDifference(family.LogSurvival(x, p), family.LogSurvival(upper, p))
        );
    }

    private static Formula UpperEnd(Family family) => Variable("upper end", family.Support);
}
