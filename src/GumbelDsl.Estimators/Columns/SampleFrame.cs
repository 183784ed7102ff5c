using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Columns;

/// <summary>
/// The sample on which a thread is evaluating a method. Formulas reach it through functions of <see cref="Serial"/>,
/// which differs for each sample, so that whatever keeps its last result knows when that is stale.
/// </summary>
internal class SampleFrame(RowLayout layout)
{
    [ThreadStatic]
    private static SampleFrame? current;

    [ThreadStatic]
    private static long samples;

    public static Formula Serial { get; } = Formula.Variable("serial of the sample");

    public static SampleFrame Current => current!;

    public static Formula Size { get; } = SampleNumber.Count("size", frame => frame.Columns.Sample.Units);

    public static Formula Failures { get; } = SampleNumber.Count("failures", frame => frame.Columns.Sample.Exact.Units);

    public static Formula Rows { get; } = SampleNumber.Count("rows", frame => frame.Columns.Sample.RowCount);

    public SampleColumns Columns { get; } = new(layout);

    /// <summary>The values that were drawn with the sample.</summary>
    public double[] Drawn { get; private set; } = [];

    /// <summary>The value of <see cref="Serial"/>.</summary>
    public double Number { get; private set; }

    public static Formula TotalTime(Bounds support)
    {
        var bounds = support.IsNonNegative ? Bounds.Positive : Bounds.Real;
        return Formula.Call(
            new SampleNumber("total time", bounds, frame => frame.Columns.TotalTime, Why.TimesUnknown),
            Serial
        );
    }

    public static Formula Draw(int index, Bounds bounds) =>
        Formula.Call(new SampleNumber(Invariant($"draw {index}"), bounds, frame => frame.Drawn[index]), Serial);

    public static SymbolicColumn Column(SampleList list, Bounds bounds) =>
        new(
            list < SampleList.Lower ? Failures : Rows,
            Formula.Call(new Listed(list, bounds), SymbolicColumn.Position, Serial)
        );

    /// <summary><see cref="Serial"/>, as a function of anything, for a program that has no input for it.</summary>
    public static Formula SerialAt(Formula anything) =>
        Formula.Call(new SampleNumber("serial", Bounds.Real, frame => frame.Number), anything);

    public void Load(Sample sample, double[] drawn)
    {
        Columns.Load(sample);
        Drawn = drawn;
        Number = ++samples;
    }

    /// <summary>Makes it the thread's frame until the result is disposed of, as one method may call another.</summary>
    public Visit Enter()
    {
        var visit = new Visit(current);
        current = this;
        return visit;
    }

    public readonly struct Visit(SampleFrame? outer) : IDisposable
    {
        public void Dispose() => current = outer;
    }

    private sealed class Listed(SampleList list, Bounds bounds) : ListFunction($"{list} of the sample", bounds)
    {
        public override ReadOnlySpan<double> Items(scoped ReadOnlySpan<double> arguments) => Current.Columns[list];
    }
}

internal sealed class SampleNumber(string name, Bounds bounds, Func<SampleFrame, double> read, Reason? ifMissing = null)
    : ScalarFunction($"the sample's {name}", bounds)
{
    public bool IsCount { get; private init; }

    public static Formula Count(string name, Func<SampleFrame, double> read) =>
        Formula.Call(new SampleNumber(name, Bounds.Positive, read) { IsCount = true }, SampleFrame.Serial);

    public override double Evaluate(ReadOnlySpan<double> arguments) => read(SampleFrame.Current);

    public override Formula Partial(int index, Formula[] arguments) => 0;

    public override Reason? WhyNot(ReadOnlySpan<double> arguments) => ifMissing;
}
