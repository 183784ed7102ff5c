using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>Rules for averaging over hyperparameters.</summary>
internal sealed class HyperRule(PriorTerm[] hyper, Formula[] context)
{
    private static readonly ProbabilityNode[] Fine = ProbabilityRule.TanhSinh(step: 1.0 / 32, reach: 3.2);

    private readonly Sampler[] samplers = Array.ConvertAll(hyper, term => new Sampler(term.Family, reused: false));
    private readonly ScalarProgram[] arguments = Array.ConvertAll(hyper, term => new ScalarProgram(
        [.. context, .. hyper.Select(other => other.Variable)],
        term.Arguments
    ));

    private readonly Dictionary<Order, Node[]> known = [];

    public bool DependsOnContext { get; } = Array.Exists(hyper, term => term.Uses(context));

    /// <summary>
    /// The product rule. A hyperparameter that uses earlier ones gets its own nodes at each of theirs.
    /// </summary>
    public Node[] Nodes(Order order, ReadOnlySpan<double> contextValues)
    {
        if (!DependsOnContext && known.TryGetValue(order, out var kept))
        {
            return kept;
        }

        return known[order] = Build(order, contextValues.ToArray());
    }

    private Node[] Build(Order order, double[] contextValues)
    {
        Node[] nodes = [new(new double[hyper.Length], 1)];
        for (var index = 0; index < hyper.Length; index++)
        {
            var extended = new List<Node>();
            var values = new double[arguments[index].OutputCount];
            double[] previous = [];
            List<(double Value, double Weight)> line = [];
            foreach (var node in nodes)
            {
                arguments[index].Evaluate([.. contextValues, .. node.Values], values);
                if (!values.SequenceEqual(previous))
                {
                    line = Line(index, values, order);
                    previous = [.. values];
                }

                double[] With(double value) => [.. node.Values[..index], value, .. node.Values[(index + 1)..]];
                extended.AddRange(line.Select(point => new Node(With(point.Value), node.Weight * point.Weight)));
            }

            nodes = [.. extended];
        }

        return nodes;
    }

    private List<(double Value, double Weight)> Line(int index, double[] parameters, Order order)
    {
        var rule = order.IsGauss ? Fine : ProbabilityRule.TanhSinh(6.0 / (order.Points - 1), 3.001);
        var values = Array.ConvertAll(rule, node => Math.Min(node.LogBelow, node.LogAbove));
        samplers[index].SetParameters(parameters);
        samplers[index].Invert(values.AsSpan(0, rule.Length / 2), fromAbove: false);
        samplers[index].Invert(values.AsSpan(rule.Length / 2), fromAbove: true);

        var bounds = hyper[index].Bounds;
        var points = values
            .Zip(rule, (value, node) => (Value: value, node.Weight))
            .Where(point => bounds.HasInside(point.Value))
            .ToList();
        var total = points.Sum(point => point.Weight);
        points = points.ConvertAll(point => (point.Value, point.Weight / total));
        var axis = double.IsFinite(bounds.Upper - bounds.Lower) ? Bounds.Real : bounds;
        return !order.IsGauss || points.Count == 0
            ? points
            : Gauss(points.ConvertAll(point => (axis.ToLine(point.Value), point.Weight)), order.Points)
                .ConvertAll(point => (axis.FromLine(point.Value), point.Weight));
    }

    // Golub and Welsch: the nodes are the eigenvalues of the recurrence of the distribution's own orthogonal
    // polynomials.
    private static List<(double Value, double Weight)> Gauss(List<(double Value, double Weight)> measure, int count)
    {
        var x = Vector<double>.Build.DenseOfEnumerable(measure.Select(point => point.Value));
        var current = Vector<double>.Build.DenseOfEnumerable(measure.Select(point => Math.Sqrt(point.Weight)));
        var before = current * 0;
        var link = 0.0;
        var recurrence = Matrix<double>.Build.Dense(count, count);
        for (var k = 0; k < count; k++)
        {
            var next = x.PointwiseMultiply(current) - (link * before);
            recurrence[k, k] = next * current;
            next -= recurrence[k, k] * current;
            link = next.L2Norm();
            before = current;
            current = next / link;
            if (k + 1 < count)
            {
                recurrence[k, k + 1] = recurrence[k + 1, k] = link;
            }
        }

        if (!double.IsFinite(recurrence.FrobeniusNorm()))
        {
            return measure;
        }

        var eigen = recurrence.Evd(Symmetricity.Symmetric);
        return [.. eigen.EigenValues.Zip(eigen.EigenVectors.Row(0), (node, first) => (node.Real, first * first))];
    }

    /// <summary>
    /// Gauss's rule is the cheaper on a smooth integrand; tanh-sinh copes with one that is singular at an end.
    /// </summary>
    public readonly record struct Order(int Points, bool IsGauss);

    public readonly record struct Node(double[] Values, double Weight);
}
