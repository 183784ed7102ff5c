using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

internal static class SplineFunction
{
    private const int MostKnots = 20;

    public static Entry Entry { get; } =
        Entry.Function(
            "Distributions",
            "royston_parmar(knots, on = \"hazard\")",
            "A natural cubic spline in log x, with so many inner knots, for the log cumulative \"hazard\", "
                + "the log \"odds\" or the \"normal\" quantile.",
            Recipe
        );

    private static ModelRecipe Recipe(Call call)
    {
        var knots = call[0].AsCount(0, MostKnots);
        var scale = call.Optional(1)?.AsWord("hazard", "odds", "normal") ?? "hazard";
        DistributionValue For(Covariates data)
        {
            var places = RoystonParmar.Knots(data.Data, knots)
                ?? throw new DiagnosticException(
                    Code.BadDistribution,
                    call.Span,
                    "the knots lie at quantiles of the failures' logs, and these data have too few "
                        + "distinct positive failures",
                    "use fewer knots; a simulation has no data from which to place them"
                );
            return new(new RoystonParmar(scale, places))
            {
                Expansion = new(
                    "the knots are at x = "
                        + $"{string.Join(", ", places.Select(place => Numerals.ShowBriefly(Elementary.Exp(place))))}",
                    []
                ),
            };
        }
        var on = scale == "hazard" ? "" : $", on = \"{scale}\"";
        return new(Invariant($"royston_parmar({knots}{on})"), For, []);
    }
}
