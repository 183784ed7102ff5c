using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Data;

/// <summary>
/// Replaces the rows of each kind by the eight weighted points of their Gauss rule, which sums any polynomial up to
/// degree 15 in x, or in its log or logit, exactly as the rows do.
/// </summary>
/// <param name="support">Of x, which decides the scale.</param>
internal sealed class Sketch(Bounds support)
{
    private const int Nodes = Lanes.Width;
    private const int Bisections = 36;

    private readonly Sample result = new();

    // The recurrence of the rows' monic orthogonal polynomials.
    private readonly double[] centres = new double[Nodes];
    private readonly double[] ratios = new double[Nodes];
    private Lanes[] scratch = [];

    /// <returns>Null if it would save little, or the rows have marks. The next call overwrites it.</returns>
    public Sample? Of(Sample sample)
    {
        if (sample.Layout.Width > 0)
        {
            return null;
        }

        result.Clear();
        foreach (var set in sample.Sets)
        {
            var own = result.Sets[(int)set.Kind];
            if (set.Kind == RowKind.Interval || set.Count <= 2 * Nodes || !TryCondense(set, own))
            {
                own.AddAll(set);
            }
        }

        return result.RowCount < sample.RowCount ? result : null;
    }

    private bool TryCondense(RowSet rows, RowSet condensed)
    {
        var low = support.ToLine(rows.Smallest);
        var high = support.ToLine(rows.Largest);
        var middle = 0.5 * (low + high);
        var radius = 0.5 * (high - low);
        FindRecurrence(rows, middle, radius);
        var nodes = Roots();
        var weights = rows.Units * Shares(nodes);
        if (!(Math.Abs((weights.Sum() / rows.Units) - 1) < 1e-6))
        {
            return false;
        }

        for (var node = 0; node < Nodes; node++)
        {
            condensed.Add(support.FromLine(middle + (radius * nodes[node])), weights[node]);
        }

        return true;
    }

    // Stieltjes's procedure, on values mapped to (-1, 1).
    private void FindRecurrence(RowSet rows, double middle, double radius)
    {
        var groups = Lanes.Groups(rows.Count);
        var all = Buffers.Reserve(ref scratch, 4 * groups);
        all.Clear();
        var points = all[..groups];
        var weights = all.Slice(groups, groups);
        var current = all.Slice(2 * groups, groups);
        var previous = all.Slice(3 * groups, groups);
        rows.Weights.CopyTo(Lanes.Flat(weights));
        Lanes.Flat(current).Fill(1);
        for (var row = 0; row < rows.Count; row++)
        {
            Lanes.Flat(points)[row] = (support.ToLine(rows.Values[row]) - middle) / radius;
        }

        var lastNorm = rows.Units;
        for (var degree = 0; degree < Nodes; degree++)
        {
            Lanes norm = 0.0;
            Lanes moment = 0.0;
            for (var i = 0; i < groups; i++)
            {
                var square = weights[i] * current[i] * current[i];
                norm += square;
                moment += square * points[i];
            }

            centres[degree] = moment.Sum() / norm.Sum();
            ratios[degree] = norm.Sum() / lastNorm;
            lastNorm = norm.Sum();
            for (var i = 0; i < groups; i++)
            {
                var next = ((points[i] - centres[degree]) * current[i]) - (ratios[degree] * previous[i]);
                previous[i] = current[i];
                current[i] = next;
            }
        }
    }

    // Each lane bisects for its own root. The polynomials' changes of sign at a point count the roots above it.
    private Lanes Roots()
    {
        Lanes roots = 0.0;
        var width = 0.5;
        for (var bisection = 0; bisection < Bisections; bisection++, width /= 2)
        {
            Lanes previous = 0.0;
            Lanes current = 1.0;
            Lanes above = 0.0;
            for (var degree = 0; degree < Nodes; degree++)
            {
                (previous, current) = (current, ((roots - centres[degree]) * current) - (ratios[degree] * previous));
                above += ((previous < 0.0) ^ (current < 0.0)) & 1.0;
            }

            roots += Lanes.Select(above + Lanes.Indices >= Nodes, width, -width);
        }

        return roots;
    }

    // Christoffel's numbers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Shares(Lanes nodes)
    {
        Lanes previous = 0.0;
        Lanes current = 1.0;
        Lanes sum = 0.0;
        var norm = 1.0;
        for (var degree = 0; degree < Nodes; degree++)
        {
            norm *= ratios[degree];
            sum += current * current / norm;
            (previous, current) = (current, ((nodes - centres[degree]) * current) - (ratios[degree] * previous));
        }

        return 1.0 / sum;
    }
}
