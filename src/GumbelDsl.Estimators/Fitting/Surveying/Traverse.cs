using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Follows the profile of one coordinate away from a maximum, to see whether it ever rises again. Its owner finds
/// each point of the profile.
/// </summary>
/// <param name="size">Of a point.</param>
/// <param name="axis">The coordinate.</param>
/// <param name="sign">Which way.</param>
/// <param name="isLogarithmic">Whether it is a log or a logit, whose steps have a natural size.</param>
internal sealed class Traverse(int size, int axis, int sign, bool isLogarithmic)
{
    private const int UsualEvaluations = 20;
    private const int MostEvaluations = 90;
    private const int CostOfStumble = 4;
    private const int FewestPoints = 4;
    private const double Deepest = 30;
    private const double Noise = 0.01;

    private readonly double[] last = new double[size];
    private readonly double[] direction = new double[size];
    private readonly double[] bend = new double[size];
    private double top;
    private double depth;
    private double stride;
    private double lastStride;
    private double longestStride;
    private double travelled;
    private double evaluations;
    private double rise;
    private int points;
    private bool hasRisen;

    public int Axis => axis;

    public void Begin(in Summit summit)
    {
        var own = summit.Factor.AsSpan(axis * size, size);
        var variance = SmallMatrix.Dot(own, own);
        SmallMatrix.Multiply(summit.Factor, own, direction);
        for (var i = 0; i < size; i++)
        {
            (last[i], direction[i], bend[i]) = (summit.Point[i], sign * direction[i] / variance, 0);
        }

        longestStride = isLogarithmic ? 1.5 : 10 * Math.Sqrt(variance);
        (stride, lastStride) = (Math.Min(1.5 * Math.Sqrt(variance), 0.5 * longestStride), 0);
        (top, depth, rise, hasRisen) = (summit.Height, 0, 0, false);
        (travelled, evaluations, points) = (0, 0, 0);
    }

    /// <summary>Where the next point should lie, on a parabola through the last ones.</summary>
    public void Predict(Span<double> point)
    {
        for (var i = 0; i < size; i++)
        {
            point[i] = last[i] + (stride * (direction[i] + (bend[i] * stride)));
        }
    }

    /// <summary>Takes the next point, which cost so many evaluations.</summary>
    /// <returns>Null to go on.</returns>
    public Standing? Arrive(ReadOnlySpan<double> point, double height, double cost)
    {
        for (var i = 0; i < size; i++)
        {
            var chord = (point[i] - last[i]) / stride;
            bend[i] = (chord - direction[i] + (bend[i] * lastStride)) / (stride + lastStride);
            (last[i], direction[i]) = (point[i], chord + (bend[i] * stride));
        }

        (rise, depth) = (depth - (top - height), top - height);
        (travelled, evaluations, lastStride) = (travelled + stride, evaluations + cost, stride);
        stride = Math.Min(cost > 3 ? stride : 1.6 * stride, longestStride);
        points++;
        var hasCrested = hasRisen && rise < -Noise;
        hasRisen |= rise > Noise;
        if (hasCrested || (hasRisen && depth < Summit.Clearance) || depth < -1e-6)
        {
            return Standing.Doubtful;
        }

        var isOver = (depth > Deepest && !hasRisen) || travelled > 4.5 * longestStride;
        return isOver && !hasRisen ? Standing.Alone : EndIf(isOver);
    }

    /// <summary>Notes that the next point was not found, and shortens the stride.</summary>
    /// <returns>Null to go on.</returns>
    public Standing? Stumble(double cost)
    {
        (stride, evaluations) = (0.4 * stride, evaluations + Math.Max(cost, CostOfStumble));
        return EndIf(false);
    }

    private Standing? EndIf(bool isOver)
    {
        // A profile that has only fallen for a good way is nearing its limit from above.
        var isClear = depth - (3 * Math.Max(rise, 0)) > Summit.Clearance || (!hasRisen && points >= FewestPoints);
        if (!isOver && evaluations < (isClear ? UsualEvaluations : MostEvaluations))
        {
            return null;
        }

        return isClear ? Standing.Highest : Standing.Doubtful;
    }
}
