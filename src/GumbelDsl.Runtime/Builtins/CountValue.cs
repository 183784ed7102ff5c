using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>
/// The distribution of a count, for the sums of a test plan. It can be neither fitted nor drawn from. <param
/// name="Cdf">For a whole number from 0 to below <paramref name="Most"/>.</param> <param
/// name="Survival">Likewise.</param>
/// </summary>
internal sealed record CountValue(
    string Text,
    Formula Mean,
    Formula Variance,
    Formula Most,
    Func<Formula, Formula> Cdf,
    Func<Formula, Formula> Survival
) : Value, IHasMembers
{
    private static readonly string[] Names = ["cdf", "survival", "pdf", "quantile", "mean", "variance", "sd"];

    public override string Kind => "the distribution of a count";

    public override object Identity => Text;

    public static IEnumerable<Entry> Entries() =>
        [
            Of("binomial(n, p)", "How many of n units fail, each with chance p", Binomial),
            Of("poisson(mean)", "How many rare events occur", Poisson),
        ];

    public override string Show() => Text;

    public Value Member(string name, TextSpan span)
    {
        Builtin Each(Func<Formula, Formula> formula) =>
            new($"{name}(x)", call => DistributionFunctions.Each(call, 0, formula));
        Builtin Constant(Formula value) => new($"{name}()", _ => FormulaValue.Of(value));
        return name switch
        {
            "cdf" => Each(Below),
            "survival" => Each(Above),
            "pdf" => Each(Mass),
            "quantile" => new Builtin("quantile(p)", call =>
                DistributionFunctions.Each(call, 0, p => Quantile(p, call), Bounds.Unit)
            ),
            "mean" => Constant(Mean),
            "variance" => Constant(Variance),
            "sd" => Constant(Formula.Sqrt(Variance)),
            _ => throw new DiagnosticException(
                Code.UnknownName,
                span,
                $"{Text} has no '{name}'",
                Spelling.OrChoices(name, Names)
            ),
        };
    }

    private static Entry Of(string signature, string help, Func<Call, Value> body)
    {
        var function = new Builtin(signature, body) { MakesOneDistribution = true };
        return new(function.Signature.Name, "Counts", $"{help}. It has {string.Join(", ", Names)}.", function);
    }

    private static CountValue Binomial(Call call)
    {
        double n = call[0].AsCount();
        var p = call[1].AsFormula();
        return p is { IsConstant: true, Value: < 0 or > 1 }
            ? throw call[1].Bad("between 0 and 1")
            : new(
                Invariant($"binomial({n}, {call[1].Value.Show()})"),
                n * p,
                n * p * (1 - p),
                n,
                k => Special.BetaCdf(1 - p, n - k, k + 1),
                k => Special.BetaCdf(p, k + 1, n - k)
            );
    }

    private static CountValue Poisson(Call call)
    {
        var mean = call[0].AsFormula();
        Formula Tail(Formula k, bool upper) => Formula.Exp(Special.LogIncompleteGamma(k + 1, mean, upper));
        return mean.IsConstant && !Bounds.Positive.HasInside(mean.Value)
            ? throw call[0].Bad("positive")
            : new(
                $"poisson({call[0].Value.Show()})",
                mean,
                mean,
                double.PositiveInfinity,
                k => Tail(k, upper: true),
                k => Tail(k, upper: false)
            );
    }

    private Formula Below(Formula x) => Within(x, 0, Cdf, 1);

    private Formula Above(Formula x) => Within(x, 1, Survival, 0);

    private Formula Within(Formula x, double before, Func<Formula, Formula> inside, double after) =>
        Formula.Select(
            Formula.Less(x, 0),
            before,
            Formula.Select(Formula.Less(x, Most), inside(Special.Floor(x)), after)
        );

    // The difference is taken in the nearer tail.
    private Formula Mass(Formula x) =>
        Formula.LessOrEqual(x, Special.Floor(x))
        * Formula.Select(Formula.Less(x, Mean), Below(x) - Below(x - 1), Above(x - 1) - Above(x));

    /// <summary>The least count whose cdf reaches p, allowing for rounding.</summary>
    private Formula Quantile(Formula p, Call call)
    {
        if (!p.IsConstant || !Mean.IsConstant)
        {
            throw new DiagnosticException(Code.WrongKind, call.Span, "the quantile of a count needs fixed numbers");
        }
        double below = -1;
        var reaching = Math.Min(Most.Value, Math.Ceiling(Mean.Value + (10 * Math.Sqrt(Variance.Value)) + 50));
        for (var step = 0; step < 100 && reaching - below > 1; step++)
        {
            var middle = Math.Floor(0.5 * (below + reaching));
            (below, reaching) = Below(middle).Value >= p.Value * (1 - 1e-13) ? (below, middle) : (middle, reaching);
        }
        return reaching;
    }
}
