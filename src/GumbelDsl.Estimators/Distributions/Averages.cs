using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// Turns an expectation into an <see cref="Integral"/>: over the probability where the quantile has a formula, and
/// otherwise against the density, whose mass between the limits is known and checks the result.
/// </summary>
internal static class Averages
{
    /// <summary>The integral of a function against the density, over exp(logDivisor).</summary>
    public static Formula Integrate(
        Law law,
        Func<Formula, Formula> function,
        Piece range,
        Formula[] breaks,
        Formula logDivisor
    )
    {
        // Piece by piece the integrand is smooth, so that it converges fast and may be differentiated.
        var (lower, upper) = law.Family.Ends(law.Arguments);
        var inner = breaks.Concat(law.Breaks).Where(at => !at.Equals(lower) && !at.Equals(upper) && !at.IsInfinite);
        var byDensity = IsByDensity(law.Family);
        var pieces = byDensity ? Within(law, range).CutAtOnly(inner) : range.CutAt(inner);
        Formula sum = 0;
        foreach (var piece in pieces)
        {
            var mass = byDensity
                ? Law.LogMassBetween(law.Tails(piece.From), law.TailsOfFailures(piece.To))
                : law.LogMass(piece.From, piece.To);
            var mean = byDensity
                ? ByDensity(law, function, piece, mass)
                : Integral.OverProbability(
                    (below, above) => function(law.QuantileBetween(piece.From, piece.To, below, above))
                );
            sum += Select(LessOrEqual(mass - logDivisor, -700), 0, Exp(mass - logDivisor) * mean);
        }

        return sum;
    }

    /// <summary>The sum of a function times the chances of the counts above one limit and up to another.</summary>
    public static Formula Sum(Law law, Func<Formula, Formula> function, Piece range)
    {
        var (lower, upper) = law.Family.Ends(law.Arguments);
        return Series.Of(
            law.LogDensity,
            function,
            Special.Floor(Max(range.From, lower)) + 1,
            Special.Floor(Min(range.To, upper)),
            law.Family.Centre(law.Arguments)
        );
    }

    /// <summary>The log of the chance of failing from a cause between two times.</summary>
    /// <param name="isWanted">Where this is 0 the integral is spared, and the result may be no number.</param>
    public static Formula LogIncidence(Law law, int cause, Formula from, Formula to, Formula? isWanted = null) =>
        Closure.WithVariable(law.Family.Support, x =>
        {
            var own = law.Family.Cause(cause, law.Arguments);
            var share = law.Family.LogCauseShare(cause, x, law.Arguments);
            if (!share.DependsOn(x))
            {
                return share + own.LogMass(from, to);
            }

            var density = own.Family.LogDensity(x, own.Arguments) + share;
            var pieces = Within(own, new(double.NegativeInfinity, double.PositiveInfinity))
                .CutAtOnly(law.Breaks.Where(at => !at.IsInfinite));
            return pieces.Select(piece => piece.LogMass(density, x, from, to, isWanted ?? 1)).Aggregate(LogAddExp);
        });

    /// <summary>The mean of a function of X and of its CDF.</summary>
    public static Formula WithRank(Law law, Func<Formula, Formula, Formula> function) =>
        IsByDensity(law.Family) || law.Breaks.Any()
            ? law.Expect(x => function(x, Exp(law.LogCdf(x))))
            : Integral.OverProbability((below, above) => function(law.Quantile(below, above), Exp(below)));

    /// <summary>
    /// The integral of any function, as its mean over a uniform probability once each piece is mapped onto the line.
    /// </summary>
    public static Formula Area(Func<Formula, Formula> function, Piece range)
    {
        Formula Of(Piece piece) => Closure.WithVariable(new(range.From.Bounds.Lower, range.To.Bounds.Upper), x =>
            {
                var value = function(x);
                return Integral.Mean(
                    position =>
                    {
                        var logWeight = -Softplus(position) - Softplus(-position);
                        var height = piece.OnLine(value, x, position);
                        var isFinite = !piece.From.IsInfinite && !piece.To.IsInfinite;
                        var stretch = isFinite ? piece.To - piece.From : Exp(piece.At(position).LogSlope - logWeight);
                        return (
                            logWeight,
                            isFinite ? stretch * height : Select(LessOrEqual(Abs(height), 0), 0, stretch * height)
                        );
                    },
                    0
                );
            });
        return range
            .CutAtOnly(Branches.Landmarks(function))
            .Aggregate((Formula)0, (sum, piece) =>
                sum
                + Select(
                    Less(piece.From, piece.To),
                    Of(piece),
                    Select(LessOrEqual(piece.From, piece.To), 0, double.NaN)
                )
            );
    }

    // A quantile runs off to infinity at a cured share. An edge that turns with a sign has no place among the cuts.
    private static bool IsByDensity(Family family)
    {
        var p = family.Variables;
        var cured = new ScalarProgram(p, family.LogCured(p));
        var quantile = family.QuantileAt(Variable("probability", Bounds.Unit), p);
        var isSolved = Nodes(quantile).Exists(node => node.Function is Inversion);
        return (isSolved && (!family.HasTurningEdge || family.Breaks(p).Any()))
            || family.Trials.Exists(trial => double.IsFinite(cured.Value(trial)));
    }

    private static Piece Within(Law law, Piece range)
    {
        var (lower, upper) = law.Family.Ends(law.Arguments);
        var support = law.Family.Support;
        var from = Max(range.From, Max(lower, support.Lower));
        return new(from, Max(from, Min(range.To, Min(upper, support.Upper))));
    }

    private static Formula ByDensity(Law law, Func<Formula, Formula> function, Piece piece, Formula logMass) =>
        Closure.WithVariable(law.Family.Support, x =>
        {
            var density = law.Family.LogDensity(x, law.Arguments);
            var factor = function(x);
            return Integral.Mean(
                position => (piece.LogWeight(density, x, position), piece.OnLine(factor, x, position)),
                logMass
            );
        });
}
