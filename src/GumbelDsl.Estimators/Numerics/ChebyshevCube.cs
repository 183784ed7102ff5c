using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GumbelDsl.Estimators.Numerics;

/// <summary>
/// In each lane, the polynomial through a function's values on a Chebyshev grid over the cube from -1 to 1, without its
/// negligible terms.
/// </summary>
internal sealed class ChebyshevCube(int size)
{
    public const int MostNodes = 32;

    // Each line of terms along the first axis is its length, then where its factor is in each other axis's basis.
    private readonly List<int> lines = [];
    private readonly AlignedLanes bases = new(size * MostNodes);
    private readonly Lanes[] line = new Lanes[MostNodes + 1];
    private readonly int[] degrees = new int[size];
    private readonly double[] cosines = new double[4 * MostNodes];
    private AlignedLanes cells;
    private int nodes;
    private int count;

    /// <summary>The values at the nodes, with the first axis running fastest, to be set before fitting.</summary>
    public Span<Lanes> Values => cells.Span[..count];

    /// <summary>The sum of the sizes of the terms of the two highest degrees along any axis.</summary>
    public Lanes Rim { get; private set; }

    /// <summary>The sum of the sizes of the terms that were left out.</summary>
    public Lanes Dropped { get; private set; }

    public int Terms { get; private set; }

    /// <param name="nodesPerAxis">An even number, at most <see cref="MostNodes"/>.</param>
    public void Restart(int nodesPerAxis)
    {
        nodes = nodesPerAxis;
        count = (int)Elementary.Pow(nodesPerAxis, size);
        if (cells.Length < count)
        {
            cells = new(count);
        }
        for (var i = 0; i < 4 * nodes; i++)
        {
            cosines[i] = double.CosPi(i / (2.0 * nodes));
        }
    }

    /// <summary>A coordinate of the node of one of the <see cref="Values"/>.</summary>
    public double Node(int index, int axis) => cosines[(2 * Digit(index, axis)) + 1];

    /// <param name="negligible">The size under which a term may be left out, in every lane.</param>
    public void Fit(Lanes negligible)
    {
        for (var stride = 1; stride < count; stride *= nodes)
        {
            for (var first = 0; first < count; first++)
            {
                if (first / stride % nodes == 0)
                {
                    Transform(Values[first..], stride);
                }
            }
        }

        Rim = 0.0;
        Dropped = 0.0;
        Terms = 0;
        lines.Clear();
        Array.Clear(degrees);
        for (var first = 0; first < count; first += nodes)
        {
            Keep(first, negligible);
        }
    }

    /// <summary>The polynomials at a point of the cube.</summary>
    public Lanes At(ReadOnlySpan<Lanes> point)
    {
        var basis = bases.Span;
        for (var axis = 1; axis < point.Length; axis++)
        {
            FillBasis(point[axis], basis.Slice(axis * MostNodes, degrees[axis] + 1));
        }

        ref var term = ref cells.Span[0];
        var layout = CollectionsMarshal.AsSpan(lines);
        Lanes total = 0.0;
        var x = point[0];
        var square = x * x;
        for (var at = 0; at < layout.Length; at += point.Length)
        {
            var odd = term;
            var even = Unsafe.Add(ref term, 1);
            term = ref Unsafe.Add(ref term, 2);
            for (var left = layout[at] - 2; left > 0; left -= 2)
            {
                odd = Lanes.MultiplyAdd(odd, square, term);
                even = Lanes.MultiplyAdd(even, square, Unsafe.Add(ref term, 1));
                term = ref Unsafe.Add(ref term, 2);
            }

            var sum = Lanes.MultiplyAdd(odd, x, even);
            for (var axis = 1; axis < point.Length; axis++)
            {
                sum *= basis[layout[at + axis]];
            }

            total += sum;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FillBasis(Lanes x, Span<Lanes> basis)
    {
        Lanes before = x;
        Lanes current = 1.0;
        for (var k = 0; k < basis.Length; k++)
        {
            basis[k] = current;
            (before, current) = (current, Lanes.MultiplyAdd(x + x, current, -before));
        }
    }

    /// <summary>From the terms of a Chebyshev series to those of the powers.</summary>
    private static void ToPowers(Span<Lanes> terms)
    {
        // Each pass writes the series as a constant plus x times another, by T(k) = 2x·T(k-1) - T(k-2).
        for (var done = 0; done < terms.Length - 2; done++)
        {
            for (var k = terms.Length - 1; k >= done + 2; k--)
            {
                terms[k - 2] -= terms[k];
                terms[k] += terms[k];
            }
        }
    }

    private int Digit(int index, int axis) => axis == 0 ? index % nodes : Digit(index / nodes, axis - 1);

    private void Transform(Span<Lanes> values, int stride)
    {
        for (var i = 0; i < nodes; i++)
        {
            line[i] = values[i * stride];
        }

        for (var k = 0; k < nodes; k++)
        {
            Lanes sum = 0.0;
            for (int i = 0, angle = k; i < nodes; i++, angle += 2 * k)
            {
                angle -= angle >= 4 * nodes ? 4 * nodes : 0;
                sum = Lanes.MultiplyAdd(line[i], cosines[angle], sum);
            }

            values[k * stride] = sum * ((k == 0 ? 1.0 : 2.0) / nodes);
        }
    }

    /// <summary>Moves what matters of one line of terms up to those already kept.</summary>
    private void Keep(int first, Lanes negligible)
    {
        var own = Values.Slice(first, nodes);
        var highest = 0;
        for (var axis = 1; axis < size; axis++)
        {
            highest = Math.Max(highest, Digit(first, axis));
        }

        for (var k = highest >= nodes - 2 ? 0 : nodes - 2; k < nodes; k++)
        {
            Rim += Lanes.Abs(own[k]);
        }

        var length = nodes;
        for (; length > 0 && !(Lanes.Abs(own[length - 1]) > negligible).Any; length--)
        {
            Dropped += Lanes.Abs(own[length - 1]);
        }

        if (length == 0)
        {
            return;
        }

        // An even number of terms, the highest power first.
        own[..length].CopyTo(line);
        line[length] = 0.0;
        length += length % 2;
        ToPowers(line.AsSpan(0, length));
        line.AsSpan(0, length).Reverse();
        line.AsSpan(0, length).CopyTo(Values[Terms..]);
        Terms += length;
        lines.Add(length);

        for (var axis = 1; axis < size; axis++)
        {
            lines.Add((axis * MostNodes) + Digit(first, axis));
            degrees[axis] = Math.Max(degrees[axis], Digit(first, axis));
        }
    }
}
