using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting.Surveying;

/// <summary>
/// Follows the profile of one coordinate away from a maximum, to see whether it ever rises again. Its owner finds
/// each point of the profile.
/// </summary>
/// <param name="isLogarithmic">Whether it is a log or a logit, whose steps have a natural size.</param>
internal sealed class ProfileTrace(int size, int axis, int sign, bool isLogarithmic)
{
    private const int UsualEvaluations = 20;
    private const int MostEvaluations = 90;
    private const int CostOfMiss = 4;
    private const int FewestPoints = 4;

    // A profile that has only fallen, and so far, is taken never to come back.
    private const double Deepest = 30;

    // Heights are found roughly, so a smaller rise is not one.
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

    public void Begin(in LocalMaximum maximum)
    {
        var own = maximum.Factor.AsSpan(axis * size, size);
        var variance = SmallMatrix.Dot(own, own);
        SmallMatrix.Multiply(maximum.Factor, own, direction);
        for (var i = 0; i < size; i++)
        {
            last[i] = maximum.Point[i];
            direction[i] = sign * direction[i] / variance;
            bend[i] = 0;
        }

        longestStride = isLogarithmic ? 1.5 : 10 * Math.Sqrt(variance);
        stride = Math.Min(1.5 * Math.Sqrt(variance), 0.5 * longestStride);
        lastStride = 0;
        top = maximum.Height;
        depth = 0;
        rise = 0;
        hasRisen = false;
        travelled = 0;
        evaluations = 0;
        points = 0;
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
    public SurveyVerdict? Accept(ReadOnlySpan<double> point, double height, double cost)
    {
        for (var i = 0; i < size; i++)
        {
            var chord = (point[i] - last[i]) / stride;
            bend[i] = (chord - direction[i] + (bend[i] * lastStride)) / (stride + lastStride);
            last[i] = point[i];
            direction[i] = chord + (bend[i] * stride);
        }

        rise = depth - (top - height);
        depth = top - height;
        travelled += stride;
        evaluations += cost;
        lastStride = stride;
        stride = Math.Min(cost > 3 ? stride : 1.6 * stride, longestStride);
        points++;
        var hasCrested = hasRisen && rise < -Noise;
        hasRisen |= rise > Noise;
        if (hasCrested || (hasRisen && depth < LocalMaximum.Clearance) || depth < -LocalMaximum.Higher)
        {
            return SurveyVerdict.Doubtful;
        }

        var isOver = (depth > Deepest && !hasRisen) || travelled > 4.5 * longestStride;
        return isOver && !hasRisen ? SurveyVerdict.Alone : EndIf(isOver);
    }

    /// <summary>Notes that the next point was not found, and shortens the stride.</summary>
    /// <returns>Null to go on.</returns>
    public SurveyVerdict? Miss(double cost)
    {
        stride = 0.4 * stride;
        evaluations += Math.Max(cost, CostOfMiss);
        return EndIf(false);
    }

    private SurveyVerdict? EndIf(bool isOver)
    {
        // A profile that has only fallen for a good way is nearing its limit from above.
        var isClear = depth - (3 * Math.Max(rise, 0)) > LocalMaximum.Clearance || (!hasRisen && points >= FewestPoints);
        if (!isOver && evaluations < (isClear ? UsualEvaluations : MostEvaluations))
        {
            return null;
        }

        return isClear ? SurveyVerdict.Highest : SurveyVerdict.Doubtful;
    }
}
