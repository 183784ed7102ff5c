using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Points in and about a likelihood's region that is far from an ellipse, from which to look for its other branches.
/// They depend on the fit alone, and serve every target.
/// </summary>
internal sealed class Landmarks(Model model)
{
    private const int Guesses = 4;
    private const int Scatterings = 4;

    // The point that stands for a limit lies at most so far below it.
    private const double NearLimit = 0.05;

    private readonly double[] centre = new double[model.Size + Coordinates.ContextSize];
    private (Fit? Fit, long Serial) centred;
    private (Fit? Fit, long Serial) known;
    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private Relabelling? relabelling;
    private bool hasScattered;
    private bool isCompact;

    /// <summary>The best of the guesses.</summary>
    public double[] Home { get; } = new double[model.Size];

    private Crests Points => field ??= new(Coordinates.Of(model), Home);

    private Starts Starts => field ??= new(Coordinates.Of(model), []);

    /// <summary>
    /// Where it is proved that the region is convex there is nothing to find; breakpoints have profiles of their own.
    /// </summary>
    public static bool Suit(Fit fit) =>
        fit is { Assurance: not Assurance.Proved, Model.Size: > 1, BreakpointProfiles: [] };

    /// <summary>The maximum, or else the most ordinary point that is almost as high as the limit.</summary>
    public ReadOnlySpan<double> Centre(Fit fit)
    {
        if (centred != (fit, fit.Serial))
        {
            centred = (fit, fit.Serial);
            fit.Point.CopyTo(centre, 0);
            if (fit is { HasLimit: true, FirstStart: { } start })
            {
                Retreat(fit, start);
            }
        }

        return centre;
    }

    /// <summary>
    /// Whether the region down to such a fall is one lump about the maximum: each crest falls steadily out of it, and
    /// no climb of the fit's search ended near its height. There is then no other branch to look for.
    /// </summary>
    public bool IsCompact(Fit fit, double fall)
    {
        FollowCrests(fit);
        return takesShortcuts && isCompact && fall < Crest.Depth;
    }

    public Crests Of(Fit fit)
    {
        FollowCrests(fit);
        if (hasScattered)
        {
            return Points;
        }

        // A likelihood with several maxima or none is the likelier to have branches that no crest leads to.
        var isPlain = fit.Failure is null && fit.Maxima.Count <= 1;
        hasScattered = true;
        Keep(fit.Objective, Guesses);
        for (var round = 0; round < (isPlain ? Scatterings : 3 * Scatterings) * model.Size; round++)
        {
            Starts.Scatter(Centre(fit)[..model.Size]);
            Keep(fit.Objective, 1);
        }

        return Points;
    }

    private void FollowCrests(Fit fit)
    {
        if (known == (fit, fit.Serial))
        {
            return;
        }

        known = (fit, fit.Serial);
        hasScattered = false;
        var middle = Centre(fit)[..model.Size];
        Starts.Load(fit.Rows);
        Starts.Guess();
        (Starts.Best.Count > 0 ? Starts.Best[0] : middle).CopyTo(Home);
        Points.Clear();
        Points.Follow(fit.Objective, middle, fit.Peak);

        // A search may have thinned the rows, and so its heights are held against its own top.
        var low = (fit is { IsRegular: true, Maxima.Count: > 0 } ? fit.Maxima.Score(0) : fit.Peak) - Crest.Depth;
        isCompact = fit is { IsRegular: true, MayHideMaxima: false } && fit.Maxima.Admits(low) && fit.HighestEdge < low;
        foreach (var crest in Points.Ways)
        {
            isCompact &= crest.HasOnlyFallen;
        }

        for (var rank = fit.IsRegular ? 1 : 0; rank < fit.Maxima.Count; rank++)
        {
            if (fit.Maxima.Score(rank) > low && !IsRelabelled(fit, rank))
            {
                isCompact = false;
                Points.Follow(fit.Objective, fit.Maxima[rank], fit.Peak);
            }
        }
    }

    /// <summary>Whether another maximum is the fit's own, with a mixture's parts in another order.</summary>
    public bool IsRelabelled(Fit fit, int rank)
    {
        Span<double> other = stackalloc double[fit.Point.Length];
        fit.Point.CopyTo(other);
        fit.Maxima[rank].CopyTo(other);
        return fit.Failure is null && (relabelling ??= new(fit.Coordinates)).IsSameAs(fit, other);
    }

    // Far along a ridge many targets have rounded to the ends of their ranges.
    private void Retreat(Fit fit, double[] start)
    {
        Span<double> nearer = stackalloc double[model.Size];
        Span<double> way = stackalloc double[model.Size];
        var objective = fit.Objective;
        var least = fit.Peak - NearLimit;
        for (var step = 0; step < 40; step++)
        {
            var leading = 0;
            for (var i = 0; i < nearer.Length; i++)
            {
                way[i] = Math.Abs(start[i] - centre[i]) * (fit.Coordinates.Logarithmic[i] ? 1 : 1e-3);
                nearer[i] = centre[i] + (0.2 * (start[i] - centre[i]));
                leading = way[i] > way[leading] ? i : leading;
            }

            // A ridge may be curved.
            var isNear =
                objective.ValueAt(nearer) > least
                || (objective.FeasibleRanges.Length == 0 && Points.Across(leading, objective, nearer) > least);
            if (!isNear)
            {
                break;
            }

            nearer.CopyTo(centre);
        }
    }

    private void Keep(SampleObjective objective, int most)
    {
        for (var rank = 0; rank < Math.Min(most, Starts.Best.Count); rank++)
        {
            Points.Add(Starts.Best[rank], objective.ValueAt(Starts.Best[rank]), isPeak: true);
        }
    }
}
