using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Estimators.Simulation;

namespace GumbelDsl.Runtime.Checkpoints;

/// <summary>What is needed to find and to judge the work that release 0.1.0 saved.</summary>
internal static class FirstRelease
{
    public static Release Release { get; } = new("0.1.0", Numerics: 1);

    /// <summary>The key that it gave a cell, if the design comes from a study read as it read them.</summary>
    public static string Key(Design design)
    {
        static string Listed(IEnumerable<Formula> formulas) => string.Join(',', formulas);
        return string.Join(
            '\n',
            Invariant($"numerics 1, blocks of 200, streams {design.Streams.Bits:x}"),
            design.Analysis.Key,
            string.Join(';', design.Draws.Select(draw => $"{draw.Name} ~ {draw.Family.Key}({Listed(draw.Arguments)})")),
            $"{design.Truth.Key}({Listed(design.TrueParameters)})",
            string.Join(',', design.TrueValues.Select(value => value?.ToString() ?? "none")),
            design.Schemes
        );
    }

    /// <summary>Its faults that may have touched a cell's numbers.</summary>
    /// <param name="design">The cell as it is read now.</param>
    /// <param name="earlier">The cell as that release read it.</param>
    public static IEnumerable<string> Faults(Design design, Design earlier)
    {
        var (model, methods) = (design.Analysis.Model, design.Analysis.Methods);
        if (Key(design) != Key(earlier))
        {
            yield return "it gave a name of this study another meaning, or lost a formula's tail or limit";
        }

        if (design.Truth is CustomFamily && Sampler.InvertsNumerically(design.Truth))
        {
            yield return "it drew a rare sample wrongly where a quantile has no formula";
        }

        if (model.Family is not LocationScaleFamily && methods.Any(Maximises))
        {
            yield return "it took the maximum nearest the truth, and none at a threshold or a kink";
        }

        if (methods.Any(method => method is IUsesPrior))
        {
            yield return "it misjudged which posterior expectations exist, and mishandled thresholds and cut priors";
        }

        if (methods.Any(method => method is ProfileLikelihood))
        {
            yield return "its profiles could miss a branch, and gave no bound without an estimate";
        }
    }

    private static bool Maximises(Method method) =>
        method is MaximumLikelihood or MaximumSpacing or Wald or ProfileLikelihood or Bootstrap;
}
