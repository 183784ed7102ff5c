namespace GumbelDsl.Estimators.Numerics;

/// <summary>Climbs an objective in some of its coordinates, with the others held.</summary>
/// <param name="logarithmic">For each coordinate, whether it is a log or a logit.</param>
internal sealed class Subspace(bool[] logarithmic, int[] free) : IObjective
{
    private readonly int size = logarithmic.Length;
    private readonly NewtonAscent newton = new(Array.ConvertAll(free, i => logarithmic[i]));
    private readonly double[] whole = new double[logarithmic.Length];
    private readonly double[] wholeHessian = new double[logarithmic.Length * logarithmic.Length];
    private IObjective objective = null!;

    /// <summary>In every coordinate, at the end of the climb.</summary>
    public double[] Gradient { get; } = new double[logarithmic.Length];

    public double Value { get; private set; }

    public bool HasLevelledOff => newton.HasLevelledOff;

    /// <param name="enough">See <see cref="NewtonAscent.Enough"/>.</param>
    public Ascent Maximise(
        IObjective climbed,
        Span<double> point,
        double enough = 0,
        int longestCrawl = NewtonAscent.MostIterations
    )
    {
        newton.Enough = enough;
        Span<double> part = stackalloc double[free.Length];
        objective = climbed;
        point.CopyTo(whole);
        for (var i = 0; i < free.Length; i++)
        {
            part[i] = point[free[i]];
        }

        var ascent = free.Length == 0 ? Ascent.Found : newton.Maximise(this, part, longestCrawl);
        Spread(part);
        whole.CopyTo(point);
        Value = objective.Evaluate(whole, Gradient, wholeHessian);
        return double.IsFinite(Value) ? ascent : Ascent.BadStart;
    }

    /// <summary>Writes the last maximum's factor into the rows and columns of the free coordinates.</summary>
    public void CopyFactor(Span<double> factor)
    {
        for (var cell = 0; cell < free.Length * free.Length; cell++)
        {
            factor[(free[cell / free.Length] * size) + free[cell % free.Length]] = newton.Factor[cell];
        }
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian)
    {
        Spread(point);
        var value = objective.Evaluate(whole, Gradient, wholeHessian);
        for (var i = 0; i < free.Length; i++)
        {
            gradient[i] = Gradient[free[i]];
            for (var j = 0; j < free.Length; j++)
            {
                hessian[(i * free.Length) + j] = wholeHessian[(free[i] * size) + free[j]];
            }
        }

        return value;
    }

    private void Spread(ReadOnlySpan<double> part)
    {
        for (var i = 0; i < free.Length; i++)
        {
            whole[free[i]] = part[i];
        }
    }
}
