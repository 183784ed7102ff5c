using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>Quantities that are integrals over a distribution. One that diverges is infinite or NaN.</summary>
internal static class Functionals
{
    public static Formula Moment(Law law, Formula order) => Whole(law, x => Power(x, order));

    public static Formula Variance(Law law) => Central(law, 2);

    public static Formula Skewness(Law law) => Central(law, 3) / Power(Variance(law), 1.5);

    public static Formula ExcessKurtosis(Law law) => (Central(law, 4) / Power(Variance(law), 2)) - 3;

    public static Formula Shannon(Law law) => -law.Expect(law.LogDensity);

    public static Formula Renyi(Law law, Formula order) =>
        order.Is(1) ? Shannon(law) : Log(law.Expect(x => Exp((order - 1) * law.LogDensity(x)))) / (1 - order);

    public static Formula ResidualLife(Law law, Formula age) =>
        law switch
        {
            { Family.IsDefective: true } => double.PositiveInfinity,
            { Family.Causes: 0 } when !law.Breaks.Any() => law.Average(x => x - age, age, double.PositiveInfinity),
            _ => law.Expect(x => x - age, age, double.PositiveInfinity) * Exp(-law.LogSurvival(age)),
        };

    /// <summary>The chance that at least so many of some strengths exceed one stress.</summary>
    public static Formula Exceeds(Law strength, Law stress, int needed, int draws)
    {
        Formula Holding(Formula x)
        {
            var below = strength.LogCdf(x);
            var above = strength.LogSurvival(x);
            double LogChoices(int count) =>
                -Elementary.Log(draws + 1) - GammaMath.LogBeta(count + 1, draws - count + 1);
            Formula Exactly(int count) => Exp(LogChoices(count) + (count * above) + ((draws - count) * below));
            var chance = Enumerable
                .Range(needed, draws - needed + 1)
                .Select(Exactly)
                .Aggregate((sum, next) => sum + next);

            // Far out, a tail's log has no slope.
            return Select(Less(above, -700), 0, Select(Less(below, -700), 1, chance));
        }

        var (lower, upper) = strength.Family.Ends(strength.Arguments);
        var everywhere = new Extent(double.NegativeInfinity, double.PositiveInfinity);
        return stress.Family.Expect(Holding, everywhere, [.. strength.Breaks, lower, upper], stress.Arguments);
    }

    private static Formula Central(Law law, int order)
    {
        var mean = law.Mean;
        return Whole(law, x => Power(x - mean, order));
    }

    private static Formula Whole(Law law, Func<Formula, Formula> function) =>
        law.Family.IsDefective ? double.PositiveInfinity : law.Expect(function);
}
