using System.Reflection.Emit;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Runs some instructions over rows, for as many of each group's lanes as one register holds.</summary>
/// <param name="memory">The single registers, then the scratch ones.</param>
/// <param name="kept">The first row's kept registers.</param>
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
    private LocalBuilder?[] locals = [];

    private KernelEmitter(RowProgram program, Segment segment, int width)
    {
        (this.program, this.segment, vectors) = (program, segment, VectorMethods.Of(width));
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

        // One row's operations wait on each other, so a few rows are interleaved, as far as the registers go.
        var ways = segment.IsSingle
            ? 1
            : Math.Clamp((width == 4 ? 130 : 260) / (segment.Cost + (4 * totals.Length)), 1, width == 4 ? 2 : 4);
        EmitLoop(ways);
        if (ways > 1)
        {
            EmitLoop(1);
        }

        foreach (var (index, total) in totals.Index())
        {
            EmitTotalAddress(index);
            code.Emit(OpCodes.Ldloc, total);
            code.Emit(OpCodes.Stobj, vectors.Type);
        }

        code.Emit(OpCodes.Ret);
    }

    private void EmitLoop(int ways)
    {
        var (start, end) = (code.DefineLabel(), code.DefineLabel());
        code.MarkLabel(start);
        code.Emit(OpCodes.Ldarg_S, CountArgument);
        code.Emit(OpCodes.Ldc_I4, ways);
        code.Emit(OpCodes.Blt, end);
        EmitRows(ways);
        foreach (
            var (argument, change) in ((byte, int)[])
                [(FromKept, program.KeptRegisters * GroupBytes), (FromWeights, GroupBytes), (CountArgument, -1)]
        )
        {
            code.Emit(OpCodes.Ldarg_S, argument);
            code.Emit(OpCodes.Ldc_I4, ways * change);
            code.Emit(OpCodes.Add);
            code.Emit(OpCodes.Starg_S, argument);
        }

        EmitAddress(Slot(FromScratch, ways));
        code.Emit(OpCodes.Stloc, scratch);
        code.Emit(OpCodes.Br, segment.IsSingle ? end : start);
        code.MarkLabel(end);
    }

    private static long Slot(int source, int group) => ((long)group << 2) + source;

    private long SlotOf(Register register, int row) =>
        register.Store switch
        {
            Store.Single => Slot(FromMemory, program.Offset(register)),
            Store.Kept => Slot(FromKept, register.Index + (row * program.KeptRegisters)),
            _ => Slot(FromScratch, program.Offset(register) + row),
        };

    private void EmitRows(int ways)
    {
        using var trace = new LaneTrace();
        var values = new Dictionary<Register, TracedLanes>[ways];
        TracedLanes Read(Register register, int row)
        {
            if (values[row].TryGetValue(register, out var value))
            {
                return value;
            }

            return program.ConstantIn(register) ?? trace.Add(Primitive.Load, SlotOf(register, row));
        }

        // Each row is traced whole, and its nodes ranked by their place within it, which interleaves the rows.
        var (ranks, stores) = (new List<int>(), new List<(long Slot, LaneTrace.Node Value)>());
        TracedLanes[] sums = [.. totals.Select((_, index) => trace.Add(Primitive.Total, index))];
        for (var row = 0; row < ways; row++)
        {
            values[row] = [];
            foreach (var step in segment.Steps)
            {
                values[row][step.Result] = Traced(step, Array.ConvertAll(step.Operands, operand => Read(operand, row)));
            }

            stores.AddRange(segment.Stored.Select(register => (SlotOf(register, row), values[row][register].Node)));
            for (var i = 0; i < sums.Length; i++)
            {
                var weight = trace.Add(Primitive.Load, Slot(FromWeights, row));
                var value = Read(segment.Summed[i], row);

                // With mask registers, leaving a total as it is costs less than clearing what would be added.
                sums[i] = hasMasks
                    ? TracedLanes.Select(weight > 0.0, Masked(TracedLanes.MultiplyAdd(weight, value, sums[i])), sums[i])
                    : LaneLoops.AddWeighted(sums[i], weight, value);
            }

            ranks.AddRange(Enumerable.Range(0, trace.Nodes.Count - ranks.Count));
        }

        EmitValues(trace, ranks, [.. stores.Select(store => store.Value), .. sums.Select(sum => sum.Node)]);

        // Nothing is written until everything is computed, as a register may be read and then used again.
        foreach (var (slot, value) in stores)
        {
            EmitAddress(slot);
            Push(value);
            code.Emit(OpCodes.Stobj, vectors.Type);
        }

        foreach (var (total, sum) in totals.Zip(sums))
        {
            Push(sum.Node);
            code.Emit(OpCodes.Stloc, total);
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

    private void EmitValues(LaneTrace trace, List<int> ranks, LaneTrace.Node[] roots)
    {
        locals = new LocalBuilder?[trace.Nodes.Count];
        var isUsed = new bool[trace.Nodes.Count];
        Array.ForEach(roots, root => isUsed[root.Index] = true);
        foreach (var node in Enumerable.Reverse(trace.Nodes).Where(node => isUsed[node.Index]))
        {
            Array.ForEach(node.Operands, operand => isUsed[operand.Index] = true);
        }
        var (isRoot, order) = (roots.ToHashSet(), new int[trace.Nodes.Count]);
        foreach (var node in trace.Nodes)
        {
            order[node.Index] = node.Operands.Select(operand => order[operand.Index]).Append(ranks[node.Index]).Max();
        }

        foreach (var node in trace.Nodes.Where(node => isUsed[node.Index]).OrderBy(node => order[node.Index]))
        {
            // A comparison is made afresh at each use, which lets its mask stay in a mask register.
            var isInline = node.Operands.Length == 0 || node.IsComparison || masked.Contains(node);
            if (!isInline || (isRoot.Contains(node) && node.Primitive == Primitive.Load))
            {
                Compute(node);
                locals[node.Index] = code.DeclareLocal(vectors.Type);
                code.Emit(OpCodes.Stloc, locals[node.Index]!);
            }
        }
    }

    private void Push(LaneTrace.Node node)
    {
        if (locals[node.Index] is not { } local)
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
        code.Emit(OpCodes.Ldc_I4, index * GroupBytes);
        code.Emit(OpCodes.Add);
    }

    private readonly struct Tracing(TracedLanes a, TracedLanes b, TracedLanes c) : IOperatorUser<TracedLanes>
    {
        public TracedLanes Use<TOperator>()
            where TOperator : ILaneOperator => TOperator.Apply(a, b, c);
    }
}
