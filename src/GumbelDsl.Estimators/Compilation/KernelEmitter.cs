using System.Reflection.Emit;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Runs some instructions over rows, for as many of each group's lanes as one register holds.</summary>
/// <param name="memory">The single registers, then the scratch ones row by row.</param>
/// <param name="weights">The rows' weights, if it sums.</param>
/// <param name="totals">What it adds to, if it sums.</param>
/// <param name="count">Of the rows, at least 1.</param>
internal delegate void Kernel(ref double memory, ref double kept, ref double weights, ref double totals, int count);

/// <summary>
/// Fuses a <see cref="Segment"/> into one loop of machine code, with its values in the processor's registers.
/// </summary>
internal sealed class KernelEmitter
{
    private const int GroupBytes = Lanes.Width * sizeof(double);

    // Where a load comes from: the scratch registers, which move through the memory, or one of three arguments.
    private const int FromScratch = 0;
    private const int FromMemory = 1;
    private const int FromKept = 2;
    private const int FromWeights = 3;
    private const byte TotalsArgument = 4;
    private const byte CountArgument = 5;

    private readonly RowProgram program;
    private readonly Segment segment;
    private readonly VectorMethods vectors;
    private readonly DynamicMethod method;
    private readonly ILGenerator code;
    private readonly bool hasMasks;
    private readonly LocalBuilder scratch;
    private readonly LocalBuilder[] totals;

    private readonly HashSet<LaneTrace.Node> masked = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<LaneTrace.Node, LocalBuilder> locals = new(ReferenceEqualityComparer.Instance);

    private KernelEmitter(RowProgram program, Segment segment, int width)
    {
        this.program = program;
        this.segment = segment;
        vectors = VectorMethods.Of(width);
        hasMasks = width == Lanes.Width;
        var cell = typeof(double).MakeByRefType();

        // A delegate that is bound to a first argument is called more directly.
        method = new(
            "rows",
            null,
            [typeof(object), cell, cell, cell, cell, typeof(int)],
            typeof(KernelEmitter).Module,
            skipVisibility: true
        )
        {
            InitLocals = false,
        };
        code = method.GetILGenerator();
        scratch = code.DeclareLocal(cell);
        totals = Array.ConvertAll(segment.Summed, _ => code.DeclareLocal(vectors.Type));
    }

    /// <param name="program">For the places of its registers.</param>
    /// <param name="segment">Instructions that can all be traced.</param>
    /// <param name="width">The doubles in one of the processor's registers.</param>
    public static Kernel Compile(RowProgram program, Segment segment, int width)
    {
        var emitter = new KernelEmitter(program, segment, width);
        emitter.EmitLoops(width);
        return emitter.method.CreateDelegate<Kernel>(program);
    }

    private void EmitLoops(int width)
    {
        code.Emit(OpCodes.Ldarg_S, (byte)FromMemory);
        code.Emit(OpCodes.Stloc, scratch);
        foreach (var (index, total) in totals.Index())
        {
            EmitTotalAddress(index);
            code.Emit(OpCodes.Ldobj, vectors.Type);
            code.Emit(OpCodes.Stloc, total);
        }

        var alone = Trace(1);
        if (Ways(alone, width) is > 1 and var ways)
        {
            EmitLoop(Trace(ways));
        }

        EmitLoop(alone);

        foreach (var (index, total) in totals.Index())
        {
            EmitTotalAddress(index);
            code.Emit(OpCodes.Ldloc, total);
            code.Emit(OpCodes.Stobj, vectors.Type);
        }

        code.Emit(OpCodes.Ret);
    }

    // One row's operations wait on each other, so a few rows are interleaved, as far as the registers go.
    private int Ways(TracedRows alone, int width)
    {
        var operations = alone.Nodes.FindAll(node => node.Operands.Length > 0).Count + (2 * totals.Length);
        var (room, most) = width == 4 ? (130, 2) : (320, Math.Clamp((32 - totals.Length) / 6, 1, 4));
        return segment.IsSingle ? 1 : Math.Clamp(room / Math.Max(operations, 1), 1, most);
    }

    private void EmitLoop(TracedRows rows)
    {
        var ways = rows.Count;
        var start = code.DefineLabel();
        var end = code.DefineLabel();
        code.MarkLabel(start);
        code.Emit(OpCodes.Ldarg_S, CountArgument);
        code.Emit(OpCodes.Ldc_I4, ways);
        code.Emit(OpCodes.Blt, end);
        EmitRows(rows);
        EmitIncrease(FromKept, ways * program.KeptRegisters * GroupBytes);
        EmitIncrease(FromWeights, ways * GroupBytes);
        EmitIncrease(CountArgument, -ways);

        EmitAddress(Slot(FromScratch, ways * program.ScratchRegisters));
        code.Emit(OpCodes.Stloc, scratch);
        code.Emit(OpCodes.Br, segment.IsSingle ? end : start);
        code.MarkLabel(end);
    }

    private void EmitIncrease(byte argument, int change)
    {
        code.Emit(OpCodes.Ldarg_S, argument);
        code.Emit(OpCodes.Ldc_I4, change);
        code.Emit(OpCodes.Add);
        code.Emit(OpCodes.Starg_S, argument);
    }

    private static long Slot(int source, int group) => ((long)group << 2) + source;

    private long SlotOf(Register register, int row) =>
        register.Store switch
        {
            Store.Single => Slot(FromMemory, register.Index),
            Store.Kept => Slot(FromKept, register.Index + (row * program.KeptRegisters)),
            _ => Slot(FromScratch, program.SingleRegisters + register.Index + (row * program.ScratchRegisters)),
        };

    private TracedRows Trace(int count)
    {
        using var trace = new LaneTrace();
        var sums = new TracedLanes[totals.Length];
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] = trace.Add(Primitive.Total, i);
        }

        var stores = new List<TracedStore>();
        for (var row = 0; row < count; row++)
        {
            trace.BeginRow();
            TraceRow(trace, row, sums, stores);
        }

        var results = Array.ConvertAll(sums, sum => sum.Node);
        return new(count, trace.Interleaved([.. stores.ConvertAll(store => store.Value), .. results]), stores, results);
    }

    private void TraceRow(LaneTrace trace, int row, TracedLanes[] sums, List<TracedStore> stores)
    {
        var values = new Dictionary<long, LaneTrace.Node>();
        TracedLanes Read(Register register)
        {
            if (values.TryGetValue(SlotOf(register, row), out var value))
            {
                return new(value);
            }

            return program.ConstantIn(register) ?? trace.Add(Primitive.Load, SlotOf(register, row));
        }

        foreach (var step in segment.Steps)
        {
            values[SlotOf(step.Result, row)] = Traced(step, Array.ConvertAll(step.Operands, Read)).Node;
        }

        foreach (var register in segment.Stored)
        {
            stores.Add(new(SlotOf(register, row), Read(register).Node));
        }

        for (var i = 0; i < sums.Length; i++)
        {
            var weight = trace.Add(Primitive.Load, Slot(FromWeights, row));
            var value = Read(segment.Summed[i]);

            // With mask registers, leaving a total as it is costs less than clearing what would be added.
            sums[i] = hasMasks
                ? TracedLanes.Select(weight > 0.0, Masked(TracedLanes.MultiplyAdd(weight, value, sums[i])), sums[i])
                : LaneLoops.AddWeighted(sums[i], weight, value);
        }
    }

    private void EmitRows(TracedRows rows)
    {
        locals.Clear();
        foreach (var node in rows.Nodes)
        {
            // A comparison is made afresh at each use, which lets its mask stay in a mask register.
            var isInline = node.Operands.Length == 0 || node.IsComparison || masked.Contains(node);
            if (!isInline || (node.Primitive == Primitive.Load && rows.Stores.Exists(store => store.Value == node)))
            {
                Compute(node);
                locals[node] = code.DeclareLocal(vectors.Type);
                code.Emit(OpCodes.Stloc, locals[node]);
            }
        }

        // Nothing is written until everything is computed, as a register may be read and then used again.
        foreach (var (slot, value) in rows.Stores)
        {
            EmitAddress(slot);
            Push(value);
            code.Emit(OpCodes.Stobj, vectors.Type);
        }

        for (var i = 0; i < totals.Length; i++)
        {
            Push(rows.Sums[i]);
            code.Emit(OpCodes.Stloc, totals[i]);
        }
    }

    /// <summary>
    /// Has an operation emitted within the selection that uses it, so that the two become one instruction.
    /// </summary>
    private TracedLanes Masked(TracedLanes value)
    {
        masked.Add(value.Node);
        return value;
    }

    private static TracedLanes Traced(Instruction step, TracedLanes[] x) =>
        step.Function is LaneFunction function
            ? function.At(x[0])
            : step.Operation.OnLanes<Tracing, TracedLanes>(new Tracing(x[0], x[Math.Min(1, x.Length - 1)], x[^1]));

    private void Push(LaneTrace.Node node)
    {
        if (!locals.TryGetValue(node, out var local))
        {
            Compute(node);
            return;
        }

        code.Emit(OpCodes.Ldloc, local);
    }

    private void Compute(LaneTrace.Node node)
    {
        if (node.Primitive == Primitive.Total)
        {
            code.Emit(OpCodes.Ldloc, totals[node.Number]);
            return;
        }

        if (node.Primitive == Primitive.Load)
        {
            EmitAddress(node.Number);
            code.Emit(OpCodes.Ldobj, vectors.Type);
            return;
        }

        foreach (var operand in node.Operands)
        {
            Push(operand);
            if (VectorMethods.IsOnBits(node.Primitive))
            {
                vectors.AsBits(code);
            }
        }

        vectors.Emit(code, node);
    }

    private void EmitAddress(long slot)
    {
        if ((slot & 3) == FromScratch)
        {
            code.Emit(OpCodes.Ldloc, scratch);
        }
        else
        {
            code.Emit(OpCodes.Ldarg_S, (byte)(slot & 3));
        }

        code.Emit(OpCodes.Ldc_I4, (int)(slot >> 2) * GroupBytes);
        code.Emit(OpCodes.Add);
    }

    private void EmitTotalAddress(int index)
    {
        code.Emit(OpCodes.Ldarg_S, TotalsArgument);
        code.Emit(OpCodes.Ldc_I4, segment.Totals[index] * GroupBytes);
        code.Emit(OpCodes.Add);
    }

    private sealed record TracedStore(long Slot, LaneTrace.Node Value);

    /// <summary>One turn of a loop: how many rows, their operations in order, and what they leave.</summary>
    private sealed record TracedRows(
        int Count,
        List<LaneTrace.Node> Nodes,
        List<TracedStore> Stores,
        LaneTrace.Node[] Sums
    );

    private readonly struct Tracing(TracedLanes a, TracedLanes b, TracedLanes c) : IOperatorUser<TracedLanes>
    {
        public TracedLanes Use<TOperator>()
            where TOperator : ILaneOperator => TOperator.Apply(a, b, c);
    }
}
