using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.OwnMethods;

/// <summary>Follows a missing number back to the line of a method at which it arose, and to its cause.</summary>
internal sealed class FailedLines(OwnMethod method)
{
    private readonly Dictionary<Formula, Trace> traces = [];
    private readonly Dictionary<(OwnLine Line, string? Cause), Reason> reasons = [];

    public Reason At(OwnResult result, Reason cause) => Worded(result.Line, cause);

    /// <param name="failed">One of the result's formulas, which gave no finite number on the current sample.</param>
    public Reason Of(OwnResult result, Formula failed, double serial)
    {
        var trace = traces.GetValueOrDefault(failed) ?? (traces[failed] = new(failed));
        trace.Evaluate(serial);

        var line = result.Line;
        var node = failed;
        for (var next = node; next is not null; next = trace.Source(node))
        {
            node = next;
            line = method.Lines.GetValueOrDefault(node, line);
        }

        return Worded(line, trace.WhyNot(node) ?? Why.NoNumber);
    }

    private Reason Worded(OwnLine line, Reason cause) =>
        reasons.GetValueOrDefault((line, cause.Text))
        ?? (reasons[(line, cause.Text)] = new(Why.LineFailed, method.Name, line.Text, cause) { Place = line.Place });

    /// <summary>The value of every part of a formula.</summary>
    private sealed class Trace
    {
        private readonly Dictionary<Formula, int> places;
        private readonly ScalarProgram program;
        private readonly double[] values;

        public Trace(Formula formula)
        {
            var nodes = Formula.Nodes(formula);
            places = nodes.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
            program = new([SampleFrame.Serial], [.. nodes]);
            values = new double[nodes.Count];
        }

        public void Evaluate(double serial) => program.Evaluate([serial], values);

        /// <summary>The operand that made a node fail; null if the failure began there.</summary>
        public Formula? Source(Formula node)
        {
            if (node is { Operation: Operation.Select, Operands: [var condition, var then, var otherwise] })
            {
                var taken = values[places[condition]] > 0 ? then : otherwise;
                return taken.IsConstant ? FirstMissing(condition) : taken;
            }

            var isRefused =
                node.Function is Requirement && FirstMissing(node.Operands[0]) is null && WhyNot(node) is not null;
            return isRefused ? null : FirstMissing(node);
        }

        public Reason? WhyNot(Formula node)
        {
            Span<double> arguments = stackalloc double[node.Operands.Length];
            for (var i = 0; i < arguments.Length; i++)
            {
                arguments[i] = values[places[node.Operands[i]]];
            }

            return double.IsNaN(values[places[node]]) ? node.Function?.WhyNot(arguments) : null;
        }

        private Formula? FirstMissing(Formula node)
        {
            foreach (var operand in node.Operands)
            {
                if (!operand.IsConstant && double.IsNaN(values[places[operand]]))
                {
                    return operand;
                }
            }

            return null;
        }
    }
}
