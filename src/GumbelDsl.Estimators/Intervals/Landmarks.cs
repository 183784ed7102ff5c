using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Points in and about a likelihood's region that is far from an ellipse, from which to look for its other branches.
/// They depend on the fit alone, and serve every target.
/// </summary>
internal sealed class Landmarks(Model model)
{
    private const int Guesses = 4;
    private const int Scatterings = 4;

    private long serial = -1;
    private Fit? known;

    /// <summary>The best of the guesses.</summary>
    public double[] Home { get; } = new double[model.Size];

    private Crests Points => field ??= new(Coordinates.Of(model)) { Home = Home };

    private Starts Starts => field ??= new(Coordinates.Of(model), []);

    /// <summary>
    /// Where it is proved that the region is convex there is nothing to find; breakpoints have profiles of their own.
    /// </summary>
    public static bool Suit(Fit fit) =>
        fit is { Assurance: not Assurance.Proved, Model.Size: > 1, BreakpointProfiles: [] };

    public Crests Of(Fit fit)
    {
        if (known == fit && serial == fit.Serial)
        {
            return Points;
        }

        known = fit;
        serial = fit.Serial;
        var objective = fit.Objective;
        var centre = fit.Point.AsSpan(0, model.Size);
        Starts.Load(fit.Rows);
        Starts.Guess();
        (Starts.Best.Count > 0 ? Starts.Best[0] : centre).CopyTo(Home);
        Points.Clear();
        Points.Follow(objective, centre, fit.Peak);
        for (var rank = fit.IsRegular ? 1 : 0; rank < fit.Maxima.Count; rank++)
        {
            Points.Follow(objective, fit.Maxima[rank], fit.Peak);
        }

        // A likelihood with several maxima or none is the likelier to have branches that no crest leads to.
        var isPlain = fit.Failure is null && fit.Maxima.Count <= 1;
        Keep(objective, Guesses);
        for (var round = 0; round < (isPlain ? Scatterings : 3 * Scatterings) * model.Size; round++)
        {
            Starts.Scatter(centre);
            Keep(objective, 1);
        }

        return Points;
    }

    private void Keep(SampleObjective objective, int most)
    {
        for (var rank = 0; rank < Math.Min(most, Starts.Best.Count); rank++)
        {
            Points.Add(Starts.Best[rank], objective.ValueAt(Starts.Best[rank]), isPeak: true);
        }
    }
}
