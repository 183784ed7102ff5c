using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;

namespace GumbelDsl.Estimators.PointEstimates;

/// <summary>The nonparametric survival curve of some rows, and how what is read from it moves with each step.</summary>
internal sealed class SurvivalSteps(Sample rows)
{
    // A curve that stands at the level, but for rounding, has its quantile in the middle of that stretch.
    private const double Tie = 1e-9;

    private readonly List<Rise> rises = EmpiricalCdf.Of(rows);

    /// <summary>Greenwood's formula holds under right censoring and late entry.</summary>
    public bool HasErrors => rows.Left.Count + rows.Intervals.Count == 0;

    public int Count => rises.Count;

    /// <summary>d/(n·(n - d)), for the log of the factor 1 - d/n by which a step lowers the curve.</summary>
    public double Variance(int step)
    {
        var left = (1 - rises[step].After) / (1 - rises[step].Before);
        return (1 - left) * (1 - left) / (rows.Exact.Weights[step] * left);
    }

    /// <summary><returns>NaN where the rows leave it open.</returns></summary>
    public double Read(CurveReading kind, double at) =>
        kind switch
        {
            CurveReading.Survival => Survival(at),
            CurveReading.Quantile => Quantile(at),
            _ => rises.Exists(rise => IsSpread(rise) && rise.From < at)
                ? double.NaN
                : at
                    - rises
                        .Where(rise => rise.To <= at)
                        .Sum(rise => (rise.After - rise.Before) * (at - Math.Max(rise.To, 0))),
        };

    /// <summary>Adds a multiple of a reading's slope in each of those logs.</summary>
    public void AddSlopes(CurveReading kind, double at, double multiple, double[] slopes)
    {
        var survival = Survival(at);
        double area = 0;
        var end = at;
        for (var step = rises.FindLastIndex(rise => rise.To <= at); step >= 0; step--)
        {
            var start = Math.Max(rises[step].To, 0);
            area += (1 - rises[step].After) * (end - start);
            end = start;
            slopes[step] += multiple * (kind == CurveReading.Survival ? survival : area);
        }
    }

    private static bool IsSpread(Rise rise) => rise.From < rise.To && rise.After - rise.Before > Tie;

    private double Survival(double at)
    {
        var next = rises.FindIndex(rise => rise.To > at);
        return next switch
        {
            < 0 => 0,
            _ when IsSpread(rises[next]) && rises[next].From < at => double.NaN,
            _ => 1 - rises[next].Before,
        };
    }

    private double Quantile(double share)
    {
        var reaching = rises.Find(rise => rise.After >= share - Tie);
        var passing = rises.Find(rise => rise.After > share + Tie);
        return IsSpread(reaching) ? double.NaN : 0.5 * (reaching.To + Math.Max(passing.From, reaching.To));
    }
}
