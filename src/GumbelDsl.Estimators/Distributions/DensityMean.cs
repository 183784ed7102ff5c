using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// A mean as an integral of the density, on lanes. Where the quantile has no formula this needs two inversions, and not
/// one for each node. One instance serves one thread.
/// </summary>
internal sealed class DensityMean
{
    private const int Nodes = 192;
    private const double Step = 1.0 / 17;

    private readonly Family family;
    private readonly RowMachine masses;
    private readonly RowMachine values;
    private readonly RowTable nodes = new(2);
    private readonly Lanes[] mass = new Lanes[Nodes / Lanes.Width];
    private readonly Lanes[] value = new Lanes[Nodes / Lanes.Width];

    public DensityMean(Family family)
    {
        var (place, node) = (Formula.Variables("place", 2), Formula.Variables("node", 2));
        var (x, logSlope) = Bounds.FromLine(
            place[0] + (place[1] * node[0]),
            family.Support.Lower,
            family.Support.Upper
        );
        var density = Formula.Exp(family.LogDensity(x, family.Variables) + logSlope) * place[1] * node[1];
        Formula[] uniforms = [.. place, .. family.Variables];
        (this.family, masses, values) = (family, new(new(uniforms, node, density)), new(new(uniforms, node, x)));
        double[] positions = [.. Enumerable.Range(-Nodes / 2, Nodes).Select(i => i * Step)];
        nodes.Load(
            [],
            Array.ConvertAll(positions, Elementary.Sinh),
            Array.ConvertAll(positions, t => Step * Elementary.Cosh(t))
        );
    }

    /// <returns>Null unless the rule has converged, finds all the mass, and leaves no tail.</returns>
    public double? At(ReadOnlySpan<double> parameters)
    {
        var support = family.Support;
        var lower = family.Inversion.Solve(-1, parameters, support, support.FromLine(0.0));
        var upper = family.Inversion.Solve(
            1,
            parameters,
            support,
            support.HasInside(lower) ? lower : support.FromLine(0.0)
        );
        Span<double> inputs = stackalloc double[2 + parameters.Length];
        (inputs[0], inputs[1]) = (
            (support.ToLine(upper) + support.ToLine(lower)) / 2,
            (support.ToLine(upper) - support.ToLine(lower)) / 2
        );
        parameters.CopyTo(inputs[2..]);
        masses.Prepare(inputs);
        masses.MapRows(nodes, mass);
        values.Prepare(inputs);
        values.MapRows(nodes, value);
        double total = 0,
            sum = 0,
            alternating = 0,
            size = 0,
            ends = 0;
        foreach (var direction in (ReadOnlySpan<int>)[1, -1])
        {
            // Far out a formula overflows, by when the terms must have died away.
            var last = double.PositiveInfinity;
            for (var i = (Nodes + direction) / 2; i is >= 0 and < Nodes; i += direction)
            {
                var term = Lanes.Flat(mass)[i] * (Lanes.Flat(value)[i] - lower);
                if (!double.IsFinite(term))
                {
                    break;
                }

                (total, sum, last) = (total + Lanes.Flat(mass)[i], sum + term, Math.Abs(term));
                (alternating, size) = (alternating + (i % 2 == 0 ? term : -term), size + last);
            }

            ends += last;
        }

        var isSound = Math.Abs(total - 1) < 1e-12 && Math.Abs(alternating) < 1e-7 * size && ends < 1e-16 * size;
        return isSound ? lower + (sum / total) : null;
    }
}
