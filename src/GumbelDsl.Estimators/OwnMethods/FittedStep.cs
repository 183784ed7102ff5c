using GumbelDsl.Estimators.Columns;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.OwnMethods;

/// <summary>Rows that a method makes from its sample.</summary>
/// <param name="Columns">The lower and upper bounds, the count, and then the marks of the layout.</param>
internal sealed record ComputedRows(RowLayout Layout, Formula Length, Formula[] Columns)
{
    public bool Equals(ComputedRows? other) =>
        other is not null && Length.Equals(other.Length) && Columns.SequenceEqual(other.Columns);

    public override int GetHashCode() => Length.GetHashCode();
}

/// <summary>One use of <c>fitted</c> or <c>minimize</c> in a method.</summary>
/// <param name="Rows">Null for the sample itself.</param>
internal sealed record FittedStep(Subfit Fit, ComputedRows? Rows)
{
    /// <summary>
    /// One of its numbers, as a function of the sample and of the values at which it holds parameters.
    /// </summary>
    /// <param name="step">Its place among the method's steps.</param>
    /// <param name="target">-1 for a number of the whole fit.</param>
    public static Formula Number(int step, int target, Measure measure, Bounds bounds, Formula[] held) =>
        Formula.Call(new Output(step, target, measure, bounds), [SampleFrame.Serial, .. held]);

    public sealed class Worker(FittedStep step, Workspace workspace)
    {
        // Fits to the same model of different data must not share their results.
        private readonly SubfitWorker fit = step.Rows is null ? step.Fit.SharedIn(workspace) : new(step.Fit, workspace);
        private readonly ScalarProgram? length = step.Rows is null ? null : new([SampleFrame.Serial], step.Rows.Length);
        private readonly ColumnProgram? columns = step.Rows is null
            ? null
            : new([SampleFrame.Serial], step.Rows.Columns);
        private readonly Sample? rows = step.Rows is null ? null : new(step.Rows.Layout);
        private readonly double[] arguments = new double[1 + step.Fit.Held];
        private double[] cells = [];
        private Reason? failure;

        public Finding Read(Trial trial, ReadOnlySpan<double> given, int target, Measure measure)
        {
            if (rows is null || !given.SequenceEqual(arguments))
            {
                given.CopyTo(arguments);
                failure = Obstacle(given[1..]) ?? MakeRows(given[..1]) ?? fit.Apply(trial, given[1..], rows);
            }

            if (failure is not null)
            {
                return Finding.Failed(failure);
            }

            var finding = measure is Measure.Estimate or Measure.Se or Measure.Lower or Measure.Upper
                ? fit.Findings[target]
                : fit.Further(target, measure);
            return measure is Measure.Se or Measure.Upper
                ? new(finding.Second, double.NaN, finding.Failure ?? finding.WhyMissing)
                : finding;
        }

        private Reason? Obstacle(ReadOnlySpan<double> held)
        {
            var parameters = step.Fit.Model.Family.Parameters.AsSpan(^held.Length);
            for (var i = 0; i < held.Length; i++)
            {
                if (!parameters[i].Admits(held[i]))
                {
                    return Why.HeldOutOfRange;
                }
            }

            return null;
        }

        private Reason? MakeRows(ReadOnlySpan<double> serial)
        {
            if (rows is null)
            {
                return null;
            }

            var wanted = length!.Value(serial);
            var count = ColumnProgram.IsLength(wanted) ? (int)wanted : 0;
            var all = Buffers.Reserve(ref cells, count * step.Rows!.Columns.Length);
            Span<double> marks = stackalloc double[rows.Layout.Width];
            columns!.Map(count, serial, all);
            rows.Clear();
            for (var row = 0; row < count; row++)
            {
                for (var mark = 0; mark < marks.Length; mark++)
                {
                    marks[mark] = all[((3 + mark) * count) + row];
                }

                if (
                    !(
                        all[row] <= all[count + row]
                        && all[row] < double.PositiveInfinity
                        && all[count + row] > double.NegativeInfinity
                    )
                )
                {
                    return Why.BadRows;
                }

                rows.Add(all[row], all[count + row], all[(2 * count) + row], marks);
            }

            return rows.RowCount == 0 ? Why.BadRows : null;
        }
    }

    private sealed class Output(int step, int target, Measure measure, Bounds bounds)
        : ScalarFunction(Invariant($"step {step}, {target} {measure}"), bounds)
    {
        public override bool IsCostly => true;

        private NumericFunction ByDifferences => field ??= new(Name, Bounds, () => Evaluate);

        public override double Evaluate(ReadOnlySpan<double> arguments) => Read(arguments).Value;

        public override Formula Partial(int index, Formula[] arguments) =>
            index == 0 ? 0 : ByDifferences.Partial(index, arguments);

        public override Reason? WhyNot(ReadOnlySpan<double> arguments) => Read(arguments).Failure;

        private Finding Read(ReadOnlySpan<double> arguments)
        {
            var frame = (OwnFrame)SampleFrame.Current;
            return frame.Steps[step].Read(frame.Trial, arguments, target, measure);
        }
    }
}
