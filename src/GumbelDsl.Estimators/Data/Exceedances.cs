namespace GumbelDsl.Estimators.Data;

/// <summary>A series, and the way in which its peaks over a threshold were taken.</summary>
/// <param name="Values">In the order of time; NaN is missing, and counts as not above.</param>
/// <param name="Gap">How many values that are not above the threshold end a cluster.</param>
internal sealed record Exceedances(double[] Values, double Threshold, int Gap)
{
    /// <summary>The day of each value, if the gap is in days and not in rows.</summary>
    public double[]? Days { get; init; }

    /// <summary>The position of the largest value in each cluster above a threshold.</summary>
    public List<int> Peaks(double threshold)
    {
        var peaks = new List<int>();
        for (int row = 0, last = 0; row < Values.Length; row++)
        {
            if (!(Values[row] > threshold))
            {
                continue;
            }

            if (peaks.Count == 0 || (Days is null ? row - last : Days[row] - Days[last]) > Gap)
            {
                peaks.Add(row);
            }
            else if (Values[row] > Values[peaks[^1]])
            {
                peaks[^1] = row;
            }

            last = row;
        }

        return peaks;
    }
}
