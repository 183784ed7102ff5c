using GumbelDsl.Estimators.Bayes;
using GumbelDsl.Estimators.Bayes.Routes;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Standard;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Intervals;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Estimators.Simulation;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Checkpoints;
using GumbelDsl.Runtime.Evaluation;

namespace GumbelDsl.Runtime.Migration;

/// <summary>A fault of an earlier release, with the methods whose numbers it may have changed.</summary>
/// <param name="Text">What that release did.</param>
/// <param name="Touches">Whether it may have changed which replications a method failed on.</param>
/// <param name="MovesValues">Whether it may also have changed what the method gave on the others.</param>
internal sealed record Fault(string Text, Func<Method, bool> Touches, bool MovesValues = true);

internal static class CorrectedFaults
{
    // Those of release 0.2.0.
    private const int SecondNumerics = 5;

    /// <summary>Those of a release that may touch a cell.</summary>
    public static List<Fault> Of(Release release, Design design, BlockState state)
    {
        var first = release == Release.First ? OfFirstRelease(design, state) : [];
        var second = release.Numerics <= SecondNumerics ? OfBothReleases(design) : [];
        return [.. first.Concat(second).Where(fault => design.Analysis.Methods.Any(fault.Touches))];
    }

    private static IEnumerable<Fault> OfBothReleases(Design design)
    {
        var model = design.Analysis.Model;
        var mayHaveSeveral = !model.HasOneMaximum(
            design.Analysis.Shape.IsComplete,
            design.Analysis.Shape.KnowsFailures
        );
        if (Faces.MayExist(model) && mayHaveSeveral)
        {
            yield return new(
                "it could miss a maximum far along a ridge or at the end of a range, "
                    + "or go where the model is no distribution",
                method => method is not IUsesPrior
            );
        }

        if (mayHaveSeveral)
        {
            yield return new("a profile could stop short on a ridge", method => method is ProfileLikelihood);
        }

        if (
            Array.Exists([model.Family, design.Truth], family =>
                family is CustomFamily { Given.Source: "pdf" or "hazard" }
            )
        )
        {
            yield return new("the integral of a pdf or a hazard could lose a mode", _ => true);
        }

        yield return new("approximate_mle had no standard error, and was not exact for a known shape", method =>
            method is MinimumDistance { Distance.IsLikelihood: true }
        );
    }

    private static IEnumerable<Fault> OfFirstRelease(Design design, BlockState state)
    {
        var model = design.Analysis.Model;
        if (HidesAnOuterName(state))
        {
            yield return new("it gave a prior the outer meaning of a name that the block varies or draws", UsesPrior);
        }

        if (design.Truth is CustomFamily && Sampler.InvertsNumerically(design.Truth))
        {
            yield return new("it drew a rare sample wrongly where a quantile has no formula", _ => true);
        }

        if (model.Family is not LocationScaleFamily)
        {
            const string Nearest = "it took the maximum nearest the truth, and none at a threshold or a kink";
            yield return new(Nearest, method => method is MaximumLikelihood or Wald or ProfileLikelihood or Bootstrap);
            yield return new(Nearest, method => method is MaximumSpacing);
        }

        var hasCuts = model.Breakpoints.Any() || design.Analysis.Methods.OfType<IUsesPrior>().Any(IsCut);
        yield return new(
            "it misjudged which posterior expectations exist, and mishandled thresholds and cut priors",
            UsesPrior,
            hasCuts
        );
        yield return new(
            "its profiles could miss a branch, and gave no bound without an estimate",
            method => method is ProfileLikelihood,
            MovesValues: false
        );
    }

    private static bool HidesAnOuterName(BlockState state)
    {
        var items = state.Block.Items.Where(item => item is VarySyntax or DrawSyntax);
        return items.SelectMany(item => item.Defines).Any(name => state.Outer.Defines(name.Name));
    }

    private static bool IsCut(IUsesPrior method) =>
        Array.Exists(method.Plan.Prior.Terms, term =>
            PriorTerm.Reach(term.Family, term.Arguments) != term.Variable.Bounds
        );

    private static bool UsesPrior(Method method) => method is IUsesPrior;
}
