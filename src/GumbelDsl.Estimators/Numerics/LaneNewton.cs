namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// Newton's step toward a maximum in each lane. Where the curvature is not that of a maximum it is changed as by Gill
/// and Murray (1974), so that the step still rises. One instance serves one thread.
/// </summary>
/// <param name="logarithmic">For each coordinate, whether it is a log or a logit.</param>
internal sealed class LaneNewton(bool[] logarithmic)
{
    private readonly int size = logarithmic.Length;
    private readonly Lanes[] inverseScales = new Lanes[logarithmic.Length];
    private readonly Lanes[] inversePivots = new Lanes[logarithmic.Length];

    public Lanes[] Step { get; } = new Lanes[logarithmic.Length];

    /// <summary>Twice the rise that the step promises.</summary>
    public Lanes Decrement { get; private set; }

    /// <summary>The mask of the lanes whose curvature is that of a maximum.</summary>
    public Lanes IsDefinite { get; private set; }

    /// <param name="gradient">The slopes.</param>
    /// <param name="hessian">Its lower triangle, row by row. It is overwritten.</param>
    public void Solve(ReadOnlySpan<Lanes> gradient, Span<Lanes> hessian)
    {
        for (var i = 0; i < size; i++)
        {
            var floor = logarithmic[i] ? (0.1 * Lanes.Abs(gradient[i])) + 1e-290 : 1e-290;
            inverseScales[i] = 1.0 / LaneMath.Max(Lanes.Abs(hessian[At(i, i)]), floor);
            Step[i] = gradient[i];
        }

        Eliminate(hessian);
        Lanes decrement = 0.0;
        for (var j = size - 1; j >= 0; j--)
        {
            var rest = Step[j];
            decrement += rest * rest * inversePivots[j];
            for (var i = j + 1; i < size; i++)
            {
                rest += hessian[At(i, j)] * Step[i];
            }

            Step[j] = rest * inversePivots[j];
        }

        Decrement = decrement;
    }

    private static int At(int row, int column) => (row * (row + 1) / 2) + column;

    private void Eliminate(Span<Lanes> hessian)
    {
        var isDefinite = Lanes.Indices >= 0.0;
        for (var j = 0; j < size; j++)
        {
            var pivot = LaneMath.Max(Lanes.Abs(hessian[At(j, j)]), 1e-12 / inverseScales[j]);
            for (var i = j + 1; i < size; i++)
            {
                pivot = LaneMath.Max(pivot, hessian[At(i, j)] * inverseScales[i] * hessian[At(i, j)]);
            }

            isDefinite &= Lanes.Equal(pivot, -hessian[At(j, j)]);
            inversePivots[j] = 1.0 / pivot;
            for (var i = j + 1; i < size; i++)
            {
                var share = hessian[At(i, j)] * inversePivots[j];
                Step[i] += share * Step[j];
                for (var k = j + 1; k <= i; k++)
                {
                    hessian[At(i, k)] += share * hessian[At(k, j)];
                }
            }
        }

        IsDefinite = isDefinite;
    }
}
