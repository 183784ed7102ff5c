using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Fitting.Surveying;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// The least and the greatest value of a target among the parameters whose likelihood is near enough to the highest.
/// </summary>
internal sealed class Profiler
{
    // Positions of a target on the line that differ by less, in its unit, are the same end.

    // Another branch must be this much higher at the edge to be worth following.

    private const double SameFall = 5e-4;

    private const double LightWeight = 16;
    private const double HeavyWeight = 256;
    private const int MostWalks = 5;

    // A profile that is lost after the target has moved a hundredfold seems unbounded.
    private const double FarInLogs = 4.6;

    private readonly int size;
    private readonly Formula target;
    private readonly bool isConstant;
    private readonly bool isParameter;
    private readonly Landmarks landmarks;
    private readonly double[] reached = new double[2];
    private readonly double[][] outermost;
    private readonly PenalisedLikelihood penalised;
    private readonly ProfileWalk walk;
    private readonly double[] start;
    private Relabelling? relabelling;
    private Fit fit = null!;
    private readonly double[] ends = new double[2];
    private bool hasMetRidge;
    private int walksLeft;
    private Confidence confidence = null!;
    private double z;

    /// <summary><param name="shared">Landmarks that other targets of the model use too.</param></summary>
    public Profiler(Model model, Formula target, Landmarks? shared = null)
    {
        landmarks = shared ?? new(model);
        this.target = target;
        size = model.Size;
        penalised = new(model, target);
        isConstant = !target.DependsOn(model.Variables);
        isParameter = model.Variables.Contains(target);
        walk = new(penalised);
        start = new double[penalised.Point.Length];
        outermost = [new double[start.Length], new double[start.Length]];
    }

    private Crests AtEdge => field ??= new(fit.Coordinates) { Home = landmarks.Home };

    /// <param name="fitted">At its maximum, or near the limit of its ridge.</param>
    /// <param name="quantile">The root of twice the fall in log-likelihood at an end.</param>
    public Finding Interval(Fit fitted, Confidence wanted, double quantile)
    {
        var isMaximum = fitted is { Failure: null, Face: null };
        var value = fitted.ValueOf(target);
        if (isConstant || (fitted.Failure is null && (quantile == 0 || !double.IsFinite(value))))
        {
            return double.IsFinite(value) ? wanted.Between(value, value) : Finding.Failed(Why.NotFinite);
        }

        fit = fitted;
        confidence = wanted;
        z = quantile;
        hasMetRidge = false;
        Array.Fill(ends, double.NaN);
        Array.Fill(reached, double.NegativeInfinity);
        walk.MetSingularity = false;
        var hasStarted = Widen(fitted.Point, fromPeak: isMaximum);
        if (isMaximum)
        {
            WidenFromOtherPeaks();
        }

        if (isMaximum && !isParameter && (!hasStarted || walk.MetSingularity || Folds()))
        {
            hasStarted |= WidenFromBoundary();
        }

        if (Landmarks.Suit(fit) && (fit.Model.IsRugged(fit.Rows) || hasMetRidge || !isMaximum))
        {
            hasStarted |= Extend(0) | Extend(1);
        }

        return !hasStarted ? Finding.Failed(Why.ProfileFlat) : Found();
    }

    /// <summary>
    /// Points of the profile, as the target's value and the fall in log-likelihood, out to a fall of reach²/2.
    /// </summary>
    public List<(double Value, double Fall)> Curve(Fit fitted, double reach)
    {
        var curve = new List<(double Value, double Fall)>();
        foreach (var side in (int[])[-1, 1])
        {
            var root = penalised.StartAt(fitted, fitted.Point, isPeak: fitted.Face is null) ? 0 : double.NaN;
            penalised.Weight = 16;
            for (var distance = 0.0; distance < 44 && root < reach; distance += 0.08 + (0.04 * distance))
            {
                root = penalised.RootOfFall(side * distance);
                curve.Add((penalised.Value(), 0.5 * root * root));
            }
        }

        return [.. curve.Where(entry => double.IsFinite(entry.Value + entry.Fall)).OrderBy(entry => entry.Value)];
    }

    private static int Sign(int side) => (2 * side) - 1;

    private bool Wants(int side) => side == 0 ? confidence.HasLower : confidence.HasUpper;

    private double DomainEnd(int side) => side == 0 ? target.Bounds.Lower : target.Bounds.Upper;

    private ScalarProgram InParameters => field ??= new(fit.Model.Variables, target);

    /// <summary>
    /// Whether the target takes the end of its range where some parameter is at a closed end of its own.
    /// </summary>
    private bool ReachesItsEnd(int side)
    {
        Span<double> parameters = stackalloc double[size];
        for (var i = 0; i < size && double.IsFinite(DomainEnd(side)); i++)
        {
            var (lower, upper) = fit.Model.Free[i].Domain;
            fit.Coordinates.ToNatural.Evaluate(outermost[side], parameters);
            parameters[i] = parameters[i] - lower < upper - parameters[i] ? lower : upper;
            if (fit.Model.Free[i].IsClosed && InParameters.Value(parameters) == DomainEnd(side))
            {
                return true;
            }
        }

        return false;
    }

    private Finding Found()
    {
        var lower = End(0);
        var upper = End(1);
        return double.IsNaN(lower) || double.IsNaN(upper)
            ? new(lower, upper, Why.ProfileLost)
            : Finding.Interval(lower, upper) with
            {
                WhyMissing = Why.ProfileUnbounded,
            };
    }

    private double End(int side)
    {
        if (!Wants(side))
        {
            return Sign(side) * double.PositiveInfinity;
        }

        // A branch that was lost beyond the furthest end leaves that end in doubt.

        var place = Sign(side) * penalised.Range.ToLine(ends[side]);
        var end = ends[side];
        if (fit.Face is not null && fit.ValueOf(target) == DomainEnd(side))
        {
            return DomainEnd(side);
        }
        if (double.IsNaN(place) || reached[side] > place + (1e-3 * (1 + Math.Abs(place))))
        {
            var travelled = reached[side] - (Sign(side) * penalised.PositionAt(fit.Point));
            end =
                penalised.Range != Bounds.Real && travelled > FarInLogs
                    ? Sign(side) * double.PositiveInfinity
                    : double.NaN;
        }

        return double.IsInfinity(end) && ReachesItsEnd(side) ? DomainEnd(side) : end;
    }

    /// <summary>Moves an end outward for as long as a climb from some landmark finds the region beyond it.</summary>
    /// <returns>Whether any did.</returns>
    private bool Extend(int side)
    {
        if (!Wants(side) || double.IsInfinity(ends[side]))
        {
            return false;
        }

        var points = landmarks.Of(fit);
        var hasMoved = false;
        walksLeft = MostWalks;
        fit.Point.CopyTo(start, 0);
        if (FurthestWithin(points, side) is >= 0 and var furthest)
        {
            points[furthest].CopyTo(start);
            hasMoved = Walk(side, fromPeak: false);
        }

        hasMoved |= WalkFromPeaks(points, side);

        // With the target held at the edge, the other parameters may do better far along a crest.

        for (
            var before = double.NegativeInfinity;
            walksLeft > 0 && double.IsFinite(Edge(side)) && Edge(side) > before;

        )
        {
            before = Edge(side);
            if (UnitAtEdge(side) is > 0 and var unit)
            {
                penalised.Unit = unit;
                penalised.FallAt(Sign(side) * before, LightWeight);
                AtEdge.Clear();
                AtEdge.Follow(penalised, penalised.Point.AsSpan(0, size), fit.Peak);
                hasMoved |= WalkFromPeaks(AtEdge, side);
            }
        }

        return hasMoved;
    }

    private bool WalkFromPeaks(Crests points, int side)
    {
        var fall = (0.5 * z * z) - SameFall;
        var unit = UnitAtEdge(side);
        var hasMoved = false;
        for (var index = 0; index < points.Count && walksLeft > 0 && double.IsFinite(Edge(side)); index++)
        {
            var edge = Sign(side) * Edge(side);
            points[index].CopyTo(start);

            if (!points.IsPeak(index) || !penalised.StartAt(fit, start, isPeak: false))
            {
                continue;
            }

            // A light penalty is quicker from afar, but understates the fall.

            penalised.Unit = unit;
            if (penalised.FallAt(edge, LightWeight) < fall && penalised.FallAt(edge, HeavyWeight) < fall)
            {
                penalised.Point.CopyTo(start, 0);
                hasMoved |= Walk(side, fromPeak: false, unit);
                walksLeft--;
            }
        }

        return hasMoved;
    }

    /// <summary>
    /// Starts at the furthest point so far. Its curvature may be all but nil, and then the way there is the better
    /// scale.
    /// </summary>
    private double UnitAtEdge(int side)
    {
        var average = (reached[side] - (Sign(side) * penalised.PositionAt(fit.Point))) / z;
        var local = penalised.StartAt(fit, outermost[side], isPeak: false) ? penalised.Unit : double.NaN;
        return Math.Min(local, Math.Max(average, 0.05 * local));
    }

    /// <summary>How far the region is known to reach, as a position on the line that grows outward.</summary>
    private double Edge(int side) =>
        double.IsInfinity(ends[side])
            ? double.PositiveInfinity
            : double.MaxNumber(reached[side], Sign(side) * penalised.Range.ToLine(ends[side]));

    /// <summary>The landmark in the region that lies furthest beyond the edge, or -1.</summary>
    private int FurthestWithin(Crests points, int side)
    {
        var furthest = -1;
        var edge = Edge(side);
        for (var index = 0; index < points.Count; index++)
        {
            points[index].CopyTo(start);
            var place = Sign(side) * penalised.PositionAt(start);
            if (points.Height(index) > fit.Peak - (0.5 * z * z) && place > edge && double.IsFinite(place))
            {
                furthest = index;
                edge = place;
            }
        }

        return furthest;
    }

    /// <summary>Takes in the ends that are reached from one point.</summary>
    /// <returns>False if the target does not move there.</returns>
    private bool Widen(ReadOnlySpan<double> from, bool fromPeak)
    {
        from.CopyTo(start);
        fit.Point.AsSpan(size).CopyTo(start.AsSpan(size));
        return Walk(0, fromPeak) & Walk(1, fromPeak);
    }

    /// <summary><param name="unitAtEdge">The target's, for a start near the end of the interval.</param></summary>
    private bool Walk(int side, bool fromPeak, double? unitAtEdge = null)
    {
        if (!penalised.StartAt(fit, start, fromPeak))
        {
            return false;
        }

        if (Wants(side))
        {
            penalised.Unit = unitAtEdge ?? penalised.Unit;
            var end = walk.End(Sign(side) * z, fromPeak, unitAtEdge is null ? LightWeight : HeavyWeight);
            ends[side] = side == 0 ? double.MinNumber(ends[side], end) : double.MaxNumber(ends[side], end);
            if (walk.Furthest > reached[side])
            {
                reached[side] = walk.Furthest;
                walk.Inside.CopyTo(outermost[side], 0);
            }
            hasMetRidge |= penalised.Outcome != Ascent.Found || !double.IsFinite(end);
        }

        return true;
    }

    /// <summary>The region may be in several parts: about other maxima, or beyond jumps.</summary>
    private void WidenFromOtherPeaks()
    {
        // The first is the fit's own.
        for (var rank = 1; rank < fit.Maxima.Count; rank++)
        {
            fit.Point.CopyTo(start, 0);
            fit.Maxima[rank].CopyTo(start);
            if (
                fit.Maxima.Score(rank) > fit.Maxima.Score(0) - (0.5 * z * z)
                && !(relabelling ??= new(fit.Coordinates)).IsSameAs(fit, start)
            )
            {
                Widen(start, fromPeak: false);
            }
        }

        foreach (var profile in fit.BreakpointProfiles)
        {
            var (first, last) = profile.Feasible.HasBend
                ? profile.Extent(fit.Peak - (0.5 * z * z), fit.Peak + LocalMaximum.Higher)
                : (-1, -1);
            if (first >= 0)
            {
                Widen(profile.PointAt(first), fromPeak: false);
                Widen(profile.PointAt(last), fromPeak: false);
            }
        }
    }

    /// <summary>
    /// Whether the target turns round within the region, so that its profile may have several branches.
    /// </summary>
    private bool Folds()
    {
        Span<double> gradient = stackalloc double[size];
        Span<double> atPeak = stackalloc double[size];
        Span<double> atBoundary = stackalloc double[size];
        penalised.Slope(fit.Point, gradient);
        SmallMatrix.MultiplyTransposed(fit.Factor, gradient, atPeak);
        for (var ray = 0; ray < 2 * size; ray++)
        {
            Aim(ray / 2, ray % 2 == 0 ? 1.5 * z : -1.5 * z, 0, 0);
            penalised.Slope(start, gradient);
            SmallMatrix.MultiplyTransposed(fit.Factor, gradient, atBoundary);
            if (SmallMatrix.Dot(atPeak, atBoundary) <= 0)
            {
                return true;
            }
        }

        return false;
    }

    private bool WidenFromBoundary()
    {
        var hasStarted = false;
        for (var first = 0; first < size; first++)
        {
            for (var sign = 1; sign >= -1; sign -= 2)
            {
                hasStarted |= WidenAlong(first, sign, 0, 0);
                for (var second = 0; second < first && size <= 4; second++)
                {
                    hasStarted |= WidenAlong(first, sign, second, 1) | WidenAlong(first, sign, second, -1);
                }
            }
        }

        return hasStarted;
    }

    private bool WidenAlong(int first, int firstSign, int second, int secondSign)
    {
        var near = 0.0;
        var far = 8 * z;
        for (var halving = 0; halving < 10; halving++)
        {
            var middle = (near + far) / 2;
            Aim(first, firstSign * middle, second, secondSign * middle);
            var isInside = fit.Objective.ValueAt(start) > fit.Peak - (0.45 * z * z);
            if (isInside)
            {
                near = middle;
            }
            else
            {
                far = middle;
            }
        }

        Aim(first, firstSign * near, second, secondSign * near);
        return near > 0 && Widen(start, fromPeak: false);
    }

    /// <summary>Puts the start so many standard errors from the maximum along two of its axes.</summary>
    private void Aim(int first, double alongFirst, int second, double alongSecond)
    {
        fit.Point.CopyTo(start, 0);
        for (var i = 0; i < size; i++)
        {
            start[i] += (alongFirst * fit.Factor[(i * size) + first]) + (alongSecond * fit.Factor[(i * size) + second]);
        }
    }
}
