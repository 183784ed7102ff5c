using System.Numerics;
using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Deals two kinds of work to the lanes of a <see cref="LaneAscent"/>: the traces of each coordinate, and free climbs
/// that should all lead back to a known maximum.
/// </summary>
internal sealed class SurveyClimbs
{
    private const int MostEvaluations = 60;
    private const int MostForOnePoint = 7;

    // A climb whose next step promises less than this has levelled off.
    private const double Level = 1e-7;

    // One whose next step ends within a tenth of a standard error of the maximum has joined it.
    private const double JoiningSquare = 0.01;

    /// <summary>So many slow steps in a row toward the maximum are taken to be on its own ridge.</summary>
    private const int SlowSteps = 8;

    private readonly int size;
    private readonly LaneAscent climb;
    private readonly LaneObjective objective;
    private readonly ProfileTrace[] traces;
    private readonly ProfileTrace?[] traceOf = new ProfileTrace?[Lanes.Width];
    private readonly Lanes[] offset;
    private readonly double[] inverseVariances;
    private readonly double[] point;
    private readonly NewtonAscent polish;
    private LocalMaximum top;
    private double exactTop;
    private SurveyVerdict worst;
    private uint tracing;
    private uint climbing;
    private Lanes distance;
    private Lanes slowSteps;

    /// <param name="coordinates">Without breakpoints.</param>
    public SurveyClimbs(Coordinates coordinates, LaneObjective objective)
    {
        size = coordinates.Working.Length;
        climb = new(coordinates);
        polish = new(coordinates.Logarithmic);
        this.objective = objective;
        offset = new Lanes[size];
        inverseVariances = new double[size];
        point = new double[size];
        ProfileTrace Trace(int end) => new(size, end / 2, end % 2 == 0 ? 1 : -1, coordinates.Logarithmic[end / 2]);
        traces = [.. Enumerable.Range(0, 2 * size).Select(Trace)];
    }

    public SurveyVerdict Judge(SurveyStarts starts, in LocalMaximum maximum)
    {
        Reset(maximum);
        ReadOnlySpan<ProfileTrace> waiting = traces;
        while (worst != SurveyVerdict.Doubtful)
        {
            for (; IdleLane < Lanes.Width && !waiting.IsEmpty; waiting = waiting[1..])
            {
                BeginTrace(IdleLane, waiting[0]);
            }

            while (IdleLane < Lanes.Width && starts.Next() is [_, ..] start)
            {
                BeginClimb(IdleLane, start);
            }

            if ((tracing | climbing) == 0)
            {
                break;
            }

            objective.Evaluate(climb.Next, tracing | climbing, climb.Derivatives);
            climb.Advance();
            WatchTraces(climb.Rose);
            if (climbing != 0)
            {
                WatchClimbs(climb.Rose);
            }
        }

        return worst;
    }

    private int IdleLane => BitOperations.TrailingZeroCount(~(tracing | climbing));

    private void Reset(in LocalMaximum maximum)
    {
        top = maximum;
        exactTop = double.NaN;
        worst = SurveyVerdict.Alone;
        tracing = 0;
        climbing = 0;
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
        tracing &= ~(1u << lane);
        climbing &= ~(1u << lane);
    }

    private void Conclude(int lane, SurveyVerdict verdict)
    {
        if (verdict > worst)
        {
            worst = verdict;
        }
        Park(lane);
    }

    private void BeginTrace(int lane, ProfileTrace trace)
    {
        trace.Begin(top);
        traceOf[lane] = trace;
        tracing |= 1u << lane;
        trace.Predict(point);
        climb.Begin(lane, point, trace.Axis);
    }

    private void BeginClimb(int lane, ReadOnlySpan<double> start)
    {
        climb.Begin(lane, start);
        Lanes.Flat(ref distance)[lane] = 0;
        climbing |= 1u << lane;
    }

    private void WatchTraces(in Lanes rose)
    {
        var decrement = climb.Decrement;
        var height = climb.Height;
        var cost = climb.Evaluations;

        // Far down, a rough height will do.
        var arrived = (rose & (decrement < 0.05 * (1.0 + (top.Height - height - decrement)))).Mask;
        var promised = height + (0.5 * decrement);
        var missed = (climb.IsStuck | (cost >= MostForOnePoint)).Mask;
        for (var due = tracing & (arrived | missed); due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var trace = traceOf[lane]!;
            for (var i = 0; i < size; i++)
            {
                point[i] = Lanes.Cell(in climb.Point[i], lane) + Lanes.Cell(in climb.Step(i), lane);
            }

            var verdict =
                ((arrived >> lane) & 1) == 1
                    ? trace.Accept(point, Lanes.Cell(in promised, lane), Lanes.Cell(in cost, lane))
                    : trace.Miss(Lanes.Cell(in cost, lane));
            if (verdict is { } final)
            {
                Conclude(lane, final);
                continue;
            }

            trace.Predict(point);
            climb.Begin(lane, point, trace.Axis);
        }
    }

    private void WatchClimbs(in Lanes rose)
    {
        var height = climb.Height;
        var joins =
            (rose & climb.IsDefinite & (climb.Decrement < 1.0) & (DistanceAfterStep() < JoiningSquare))
            | NearsSlowly(rose);

        // At a maximum the decrement collapses, and along a ridge it fades by a constant factor.
        var levels = rose & (climb.Decrement < Level);
        var collapses = climb.Decrement < 0.05 * climb.EarlierDecrement;
        var givesOut = Lanes.Except(levels | climb.IsStuck | (climb.Evaluations >= MostEvaluations), joins);
        var isWorrying = (levels & climb.IsDefinite & collapses) | (height > top.Height - LocalMaximum.Clearance);
        var doubtful = ((givesOut & isWorrying) | (height > top.Height + LocalMaximum.Higher)).Mask;
        for (var due = climbing & (joins.Mask | givesOut.Mask | doubtful); due != 0; due &= due - 1)
        {
            var lane = BitOperations.TrailingZeroCount(due);
            var ending = ((givesOut.Mask >> lane) & 1) == 1 ? SurveyVerdict.Highest : SurveyVerdict.Alone;
            var isPeak = (((levels & collapses).Mask >> lane) & 1) == 1;
            var isDoubtful = ((doubtful >> lane) & 1) == 1 && !(isPeak && IsAsHigh(Lanes.Cell(in height, lane)));
            Conclude(lane, isDoubtful ? SurveyVerdict.Doubtful : ending);
        }
    }

    // A mixture has its maximum again with the parts swapped, and no other point is so exactly as high.
    private bool IsAsHigh(double height)
    {
        if (double.IsNaN(exactTop))
        {
            top.Point.AsSpan(0, size).CopyTo(point);
            var isFound = polish.Maximise(objective.Single, point, NewtonAscent.ShortCrawl) == Ascent.Found;
            exactTop = isFound ? polish.Value : double.PositiveInfinity;
        }

        return Math.Abs(height - exactTop) < Level;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes NearsSlowly(in Lanes rose)
    {
        var squares = (Lanes)0.0;
        var decrement = climb.Decrement;
        for (var i = 0; i < size; i++)
        {
            var gap = climb.Point[i] - top.Point[i];
            squares += gap * gap * inverseVariances[i];
        }

        var isSlowlyNearer = (squares < distance) & (decrement < 1.0) & (decrement > 1e-3 * climb.EarlierDecrement);
        slowSteps = Lanes.Select(rose, isSlowlyNearer & (slowSteps + 1.0), slowSteps);
        distance = Lanes.Select(rose, squares, distance);
        return rose & (slowSteps >= SlowSteps);
    }

    /// <summary>From the maximum, in squared standard errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes DistanceAfterStep()
    {
        Lanes squares = 0.0;
        for (var i = size - 1; i >= 0; i--)
        {
            var rest = climb.Point[i] + climb.Step(i) - top.Point[i];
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
