using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using static GumbelDsl.Estimators.Intervals.ProfileEnds;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>Looks for branches of a likelihood's region beyond the ends that were walked to from its peaks.</summary>
internal sealed class BranchSearch(PenalisedLikelihood penalised, ProfileEnds ends, Landmarks landmarks)
{
    // Another branch must be this much higher at the edge to be worth following.
    private const double SameFall = 5e-4;

    private const int MostWalks = 5;

    private readonly double[] start = new double[penalised.Point.Length];
    private int walksLeft;

    private Fit Fit => ends.Fit;

    private double Fall => 0.5 * ends.Z * ends.Z;

    private Crests AtEdge => field ??= new(Fit.Coordinates, landmarks.Home);

    /// <summary>Moves an end outward for as long as a climb from some landmark finds the region beyond it.</summary>
    /// <returns>Whether any did.</returns>
    public bool Extend(int side)
    {
        if (!ends.MayMove(side))
        {
            return false;
        }

        var points = landmarks.Of(Fit);
        var hasMoved = false;
        walksLeft = MostWalks;
        Fit.Point.CopyTo(start, 0);
        if (FurthestWithin(points, side) is >= 0 and var furthest)
        {
            points[furthest].CopyTo(start);
            hasMoved = ends.Walk(start, side, fromPeak: false);
        }

        hasMoved |= WalkFromPeaks(points, side);

        // With the target held at the edge, the other parameters may do better far along a crest.
        var before = double.NegativeInfinity;
        while (MayGoOn(side) && ends.Edge(side) > before)
        {
            before = ends.Edge(side);
            if (ends.StartAtEdge(side) is > 0 and var unit)
            {
                penalised.Unit = unit;
                penalised.FallAt(Sign(side) * before, LightWeight);
                AtEdge.Clear();
                AtEdge.Follow(penalised, penalised.Point.AsSpan(0, Fit.Model.Size), Fit.Peak);
                hasMoved |= WalkFromPeaks(AtEdge, side);
            }
        }

        return hasMoved;
    }

    private bool MayGoOn(int side) => walksLeft > 0 && double.IsFinite(ends.Edge(side));

    private bool WalkFromPeaks(Crests points, int side)
    {
        var fall = Fall - SameFall;
        var unit = ends.StartAtEdge(side);
        var hasMoved = false;
        penalised.ForgetBranches();
        for (var index = 0; index < points.Count && MayGoOn(side); index++)
        {
            var edge = Sign(side) * ends.Edge(side);
            points[index].CopyTo(start);
            if (!points.IsPeak(index) || !penalised.StartAt(Fit, start, isPeak: false))
            {
                continue;
            }

            // A light penalty is quicker from afar, but understates the fall.
            penalised.Unit = unit;
            if (penalised.NewFallAt(edge, LightWeight) < fall && penalised.FallAt(edge, HeavyWeight) < fall)
            {
                penalised.Point.CopyTo(start, 0);
                hasMoved |= ends.Walk(start, side, fromPeak: false, unit);
                walksLeft--;
                penalised.ForgetBranches();
            }
        }

        return hasMoved;
    }

    /// <summary>The landmark in the region that lies furthest beyond the edge, or -1.</summary>
    private int FurthestWithin(Crests points, int side)
    {
        var furthest = -1;
        var edge = ends.Edge(side);
        for (var index = 0; index < points.Count; index++)
        {
            points[index].CopyTo(start);
            var place = Sign(side) * penalised.PositionAt(start);
            if (points.Height(index) > Fit.Peak - Fall && place > edge && double.IsFinite(place))
            {
                furthest = index;
                edge = place;
            }
        }

        return furthest;
    }
}
