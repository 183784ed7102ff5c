using System.Numerics;
using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Deals two kinds of work to the lanes of a <see cref="LaneClimb"/>: the traverses of each coordinate, and free climbs
/// that should all lead back to a known maximum. One instance serves one thread.
/// </summary>
internal sealed class Scouts
{
    private const int MostEvaluations = 60;
    private const int MostForOnePoint = 7;
    private const double Level = 1e-7;

    /// <summary>So many slow steps in a row toward the maximum are a crawl up its own ridge.</summary>
    private const int HomewardSteps = 8;

    private readonly int size;
    private readonly LaneClimb climb;
    private readonly Traverse[] traverses;
    private readonly Traverse?[] traverseOf = new Traverse?[Lanes.Width];
    private readonly Lanes[] offset;
    private readonly double[] inverseVariances;
    private readonly double[] point;
    private Summit top;
    private Standing standing;
    private uint traversing;
    private uint climbing;
    private Lanes distance;
    private Lanes homeward;

    /// <param name="coordinates">Without seams.</param>
    /// <param name="rows">Whose rows to use: one sample in every lane.</param>
    public Scouts(Coordinates coordinates, LikelihoodSums rows)
    {
        (size, climb) = (coordinates.Working.Length, new(coordinates, rows));
        (offset, inverseVariances, point) = (new Lanes[size], new double[size], new double[size]);
        traverses =
        [
            .. Enumerable
                .Range(0, 2 * size)
                .Select(i => new Traverse(size, i / 2, i % 2 == 0 ? 1 : -1, coordinates.Logarithmic[i / 2])),
        ];
    }

    /// <param name="starts">Points, one after another.</param>
    /// <param name="summit">The maximum.</param>
    public Standing Judge(ReadOnlySpan<double> starts, in Summit summit)
    {
        Reset(summit);
        ReadOnlySpan<Traverse> waiting = traverses;
        while (standing != Standing.Doubtful)
        {
            for (; IdleLane < Lanes.Width && !waiting.IsEmpty; waiting = waiting[1..])
            {
                BeginTraverse(IdleLane, waiting[0]);
            }

            for (; IdleLane < Lanes.Width && !starts.IsEmpty; starts = starts[size..])
            {
                BeginClimb(IdleLane, starts[..size]);
            }

            if ((traversing | climbing) == 0)
            {
                break;
            }

            climb.Advance();
            WatchTraverses(climb.Rose);
            if (climbing != 0)
            {
                WatchClimbs(climb.Rose);
            }
        }

        return standing;
    }

    private int IdleLane => BitOperations.TrailingZeroCount(~(traversing | climbing));

    private void Reset(in Summit summit)
    {
        (top, standing, traversing, climbing) = (summit, Standing.Alone, 0, 0);
        for (var i = 0; i < size; i++)
        {
            var row = top.Factor.AsSpan(i * size, size);
            inverseVariances[i] = 1 / SmallMatrix.Dot(row, row);
        }

        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            Park(lane);
        }
    }

    // An idle lane waits where the formulas are quick and harmless.
    private void Park(int lane)
    {
        climb.Begin(lane, top.Point);
        (traversing, climbing) = (traversing & ~(1u << lane), climbing & ~(1u << lane));
    }

    private void Conclude(int lane, Standing verdict)
    {
        standing = verdict > standing ? verdict : standing;
        Park(lane);
    }

    private void BeginTraverse(int lane, Traverse traverse)
    {
        traverse.Begin(top);
        (traverseOf[lane], traversing) = (traverse, traversing | (1u << lane));
        traverse.Predict(point);
        climb.Begin(lane, point, traverse.Axis);
    }

    private void BeginClimb(int lane, ReadOnlySpan<double> start)
    {
        climb.Begin(lane, start);
        Lanes.Flat(ref distance)[lane] = 0;
        climbing |= 1u << lane;
    }

    private void WatchTraverses(in Lanes rose)
    {
        var (decrement, height, cost) = (climb.Newton.Decrement, climb.Height, climb.Evaluations);

        // Far down, a rough height will do.
        var arrived = (rose & (decrement < 0.05 * (1.0 + (top.Height - height - decrement)))).Mask;
        var promised = height + (0.5 * decrement);
        var stumbled = (climb.IsStuck | (cost >= MostForOnePoint)).Mask;
        for (var due = traversing & (arrived | stumbled); due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var traverse = traverseOf[lane]!;
            for (var i = 0; i < size; i++)
            {
                point[i] = Lanes.Cell(in climb.Point[i], lane) + Lanes.Cell(in climb.Newton.Step[i], lane);
            }

            var verdict =
                ((arrived >> lane) & 1) == 1
                    ? traverse.Arrive(point, Lanes.Cell(in promised, lane), Lanes.Cell(in cost, lane))
                    : traverse.Stumble(Lanes.Cell(in cost, lane));
            if (verdict is { } final)
            {
                Conclude(lane, final);
                continue;
            }

            traverse.Predict(point);
            climb.Begin(lane, point, traverse.Axis);
        }
    }

    private void WatchClimbs(in Lanes rose)
    {
        var (newton, height) = (climb.Newton, climb.Height);
        var joins =
            (rose & newton.IsDefinite & (newton.Decrement < 1.0) & (DistanceAfterStep() < 0.01)) | CrawlsHome(rose);

        // At a maximum the decrement collapses, and along a ridge it fades by a constant factor.
        var levels = rose & (newton.Decrement < Level);
        var collapses = (newton.Decrement < 0.05 * climb.EarlierDecrement) | (climb.Evaluations < 2.0);
        var givesOut = Lanes.Except(levels | climb.IsStuck | (climb.Evaluations >= MostEvaluations), joins);
        var isWorrying = (levels & newton.IsDefinite & collapses) | (height > top.Height - Summit.Clearance);
        var doubtful = ((givesOut & isWorrying) | (height > top.Height + 1e-6)).Mask;
        for (var due = climbing & (joins.Mask | givesOut.Mask | doubtful); due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var ending = ((givesOut.Mask >> lane) & 1) == 1 ? Standing.Highest : Standing.Alone;
            Conclude(lane, ((doubtful >> lane) & 1) == 1 ? Standing.Doubtful : ending);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes CrawlsHome(in Lanes rose)
    {
        var (squares, decrement) = ((Lanes)0.0, climb.Newton.Decrement);
        for (var i = 0; i < size; i++)
        {
            var gap = climb.Point[i] - top.Point[i];
            squares += gap * gap * inverseVariances[i];
        }

        var isSlowlyNearer = (squares < distance) & (decrement < 1.0) & (decrement > 1e-3 * climb.EarlierDecrement);
        homeward = Lanes.Select(rose, isSlowlyNearer & (homeward + 1.0), homeward);
        distance = Lanes.Select(rose, squares, distance);
        return rose & (homeward >= HomewardSteps);
    }

    /// <summary>From the maximum, in squared standard errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes DistanceAfterStep()
    {
        Lanes squares = 0.0;
        for (var i = size - 1; i >= 0; i--)
        {
            var rest = climb.Point[i] + climb.Newton.Step[i] - top.Point[i];
            for (var j = i + 1; j < size; j++)
            {
                rest -= top.Factor[(i * size) + j] * offset[j];
            }

            offset[i] = rest * (1 / top.Factor[i * (size + 1)]);
            squares += offset[i] * offset[i];
        }

        return squares;
    }
}
