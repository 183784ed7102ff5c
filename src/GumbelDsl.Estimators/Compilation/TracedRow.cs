using System.Runtime.Intrinsics.X86;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>The parts of memory that a kernel reads and writes.</summary>
internal enum Region
{
    Shared,
    Scratch,
    Kept,
    Weights,

    /// <summary>What one of its loops leaves for a later one.</summary>
    Carried,
}

internal sealed record Address(Region Region, int Index);

internal sealed record TracedStore(Address Address, LaneTrace.Node Value);

/// <summary>The primitive operations that a <see cref="Segment"/> performs on one row.</summary>
internal sealed class TracedRow
{
    private readonly RowProgram program;
    private readonly Dictionary<Address, LaneTrace.Node> values = [];
    private readonly HashSet<LaneTrace.Node> masked = [];

    /// <param name="width">The doubles in one of the processor's registers.</param>
    public TracedRow(RowProgram program, Segment segment, int width)
    {
        this.program = program;
        using var trace = new LaneTrace
        {
            HasSignedProducts = width == Lanes.Width ? Avx512F.IsSupported : Fma.IsSupported,
        };
        foreach (var step in segment.Steps)
        {
            var result = Traced(step, Array.ConvertAll(step.Operands, Read));
            values[AddressOf(step.Result)] = result.Node;
        }

        Stores = [.. segment.Stored.Select(register => new TracedStore(AddressOf(register), Read(register).Node))];
        Sums = [.. segment.Summed.Select((register, i) => Sum(trace.Add(Primitive.Total, i), Read(register)))];
        LaneTrace.Node Sum(TracedLanes total, TracedLanes value) =>
            segment.IsWeighted ? WeightedSum(total, value, hasMasks: width == Lanes.Width) : (total + value).Node;
    }

    /// <summary>Where each load is from, by its number.</summary>
    public List<Address> Addresses { get; } = [];

    public List<TracedStore> Stores { get; }

    /// <summary>Each total, with this row added.</summary>
    public LaneTrace.Node[] Sums { get; }

    /// <summary>
    /// Whether it is made afresh at each use. That keeps a comparison in a mask register, and makes one instruction of
    /// a masked operation and its selection.
    /// </summary>
    public bool IsInline(LaneTrace.Node node) =>
        node.Operands.Length == 0 || node.IsComparison || masked.Contains(node);

    private static TracedLanes Traced(Instruction step, TracedLanes[] x) =>
        step.Function is LaneFunction function
            ? function.At(x[0])
            : step.Operation.OnLanes<Tracing, TracedLanes>(new Tracing(x[0], x[Math.Min(1, x.Length - 1)], x[^1]));

    private Address AddressOf(Register register) =>
        register.Store switch
        {
            Store.Single => new(Region.Shared, register.Index),
            Store.Kept => new(Region.Kept, register.Index),
            _ => new(Region.Scratch, program.SingleRegisters + register.Index),
        };

    private TracedLanes Read(Register register) => program.ConstantIn(register) ?? Read(AddressOf(register));

    private TracedLanes Read(Address address)
    {
        if (!values.TryGetValue(address, out var value))
        {
            values[address] = value = LaneTrace.Current.Add(Primitive.Load, Addresses.Count).Node;
            Addresses.Add(address);
        }

        return new(value);
    }

    private LaneTrace.Node WeightedSum(TracedLanes total, TracedLanes value, bool hasMasks)
    {
        var weight = Read(new Address(Region.Weights, 0));
        if (!hasMasks)
        {
            return LaneLoops.AddWeighted(total, weight, value).Node;
        }

        // Leaving a total as it is costs less than clearing what would be added.
        var added = TracedLanes.MultiplyAdd(weight, value, total);
        masked.Add(added.Node);
        return TracedLanes.Select(weight > 0.0, added, total).Node;
    }

    private readonly struct Tracing(TracedLanes a, TracedLanes b, TracedLanes c) : IOperatorUser<TracedLanes>
    {
        public TracedLanes Use<TOperator>()
            where TOperator : ILaneOperator => TOperator.Apply(a, b, c);
    }
}
