using System.Reflection.Emit;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Runs some instructions over rows.</summary>
/// <param name="memory">The single registers, then the scratch ones row by row.</param>
/// <param name="weights">The rows' weights, if it sums.</param>
/// <param name="totals">What it adds to, if it sums.</param>
/// <param name="count">Of the rows, at least 1.</param>
internal delegate void Kernel(ref double memory, ref double kept, ref double weights, ref double totals, int count);

/// <summary>
/// Turns a <see cref="Segment"/> into machine code: its <see cref="RowLoops"/>, for one tile of rows after another.
/// </summary>
internal sealed class KernelEmitter
{
    private const int GroupBytes = Lanes.Width * sizeof(double);

    // What one loop leaves for the next from so many rows stays in the first-level cache.
    private const int TileRows = 16;

    // The last tile takes up a short rest, which would have too few rows to overlap.
    private const int LongestTile = TileRows * 3 / 2;

    private readonly RowProgram program;
    private readonly Segment segment;
    private readonly TracedRow row;
    private readonly RowLoops loops;
    private readonly VectorMethods vectors;
    private readonly int vectorBytes;
    private readonly DynamicMethod method;
    private readonly ILGenerator code;
    private readonly LocalBuilder[] totals;
    private readonly LocalBuilder tile;

    // The offset of the lanes that are in the registers, within each group.
    private readonly LocalBuilder slice;
    private readonly Dictionary<Region, LocalBuilder> starts = [];
    private readonly Dictionary<Region, LocalBuilder> cursors = [];
    private readonly HashSet<Region> moving = [];

    // Each operation's latest result, for each of the slices that a loop takes side by side.
    private readonly Dictionary<LaneTrace.Node, LocalBuilder>[] results =
    [
        [],
        [],
    ];
    private readonly List<LocalBuilder> spare = [];
    private int side;

    private KernelEmitter(RowProgram program, Segment segment, int width)
    {
        this.program = program;
        this.segment = segment;
        row = new(program, segment, width);
        loops = new(row, isWide: width == Lanes.Width, mayCut: !segment.IsSingle || width < Lanes.Width);
        vectors = VectorMethods.Of(width);
        vectorBytes = width * sizeof(double);
        var cell = typeof(double).MakeByRefType();

        // A delegate that is bound to a first argument is called more directly.
        Type[] parameters = [typeof(object), cell, cell, cell, cell, typeof(int)];
        method = new("rows", null, parameters, typeof(KernelEmitter).Module, skipVisibility: true)
        {
            InitLocals = false,
        };
        code = method.GetILGenerator();
        totals = Array.ConvertAll(segment.Summed, _ => code.DeclareLocal(vectors.Type));
        tile = code.DeclareLocal(typeof(int));
        slice = code.DeclareLocal(typeof(int));
        foreach (var region in Enum.GetValues<Region>())
        {
            starts[region] = code.DeclareLocal(cell);
        }
    }

    private Dictionary<LaneTrace.Node, LocalBuilder> Locals => results[side];

    private enum Argument : byte
    {
        Memory = 1,
        Kept,
        Weights,
        Totals,
        Count,
    }

    /// <param name="program">For the places of its registers.</param>
    /// <param name="segment">Instructions that can all be traced.</param>
    /// <param name="width">The doubles in one of the processor's registers.</param>
    public static Kernel Compile(RowProgram program, Segment segment, int width)
    {
        var emitter = new KernelEmitter(program, segment, width);
        emitter.EmitStarts();
        emitter.EmitTiles();
        return emitter.method.CreateDelegate<Kernel>(program);
    }

    /// <summary>The bytes from one row to the next.</summary>
    private int Stride(Region region) =>
        region switch
        {
            Region.Shared => 0,
            Region.Scratch => program.ScratchRegisters * GroupBytes,
            Region.Kept => program.KeptRegisters * GroupBytes,
            Region.Weights => GroupBytes,
            _ => loops.SlotCount * GroupBytes,
        };

    private void EmitStarts()
    {
        void Start(Region region, Argument argument)
        {
            EmitArgument(argument);
            code.Emit(OpCodes.Stloc, starts[region]);
        }

        Start(Region.Shared, Argument.Memory);
        Start(Region.Scratch, Argument.Memory);
        Start(Region.Kept, Argument.Kept);
        Start(Region.Weights, Argument.Weights);
        if (loops.SlotCount == 0)
        {
            return;
        }

        // On the stack, from the start of a cache line.
        code.Emit(OpCodes.Ldc_I4, ((segment.IsSingle ? 1 : LongestTile) * Stride(Region.Carried)) + GroupBytes);
        code.Emit(OpCodes.Localloc);
        EmitWith(OpCodes.Add, GroupBytes - 1);
        EmitWith(OpCodes.And, -GroupBytes);
        code.Emit(OpCodes.Stloc, starts[Region.Carried]);
    }

    private void EmitTiles()
    {
        var next = code.DefineLabel();
        code.MarkLabel(next);
        EmitTileLength();
        loops.All.ForEach(EmitSlices);
        if (loops.All.Count > 1)
        {
            foreach (var region in (Region[])[Region.Scratch, Region.Kept, Region.Weights])
            {
                EmitIncrease(starts[region], TileRows * Stride(region));
            }

            EmitArgument(Argument.Count);
            code.Emit(OpCodes.Ldloc, tile);
            code.Emit(OpCodes.Sub);
            code.Emit(OpCodes.Dup);
            code.Emit(OpCodes.Starg_S, (byte)Argument.Count);
            code.Emit(OpCodes.Brtrue, next);
        }

        code.Emit(OpCodes.Ret);
    }

    private void EmitTileLength()
    {
        var takesAll = code.DefineLabel();
        EmitArgument(Argument.Count);
        code.Emit(OpCodes.Stloc, tile);
        code.Emit(OpCodes.Ldloc, tile);
        code.Emit(OpCodes.Ldc_I4, loops.All.Count > 1 ? LongestTile : int.MaxValue);
        code.Emit(OpCodes.Ble, takesAll);
        code.Emit(OpCodes.Ldc_I4, TileRows);
        code.Emit(OpCodes.Stloc, tile);
        code.MarkLabel(takesAll);
    }

    private void EmitSlices(List<LaneTrace.Node> nodes)
    {
        // Two slices wait on each other's results less than one does, but would need twice the registers for totals.
        var sides = vectorBytes < GroupBytes && !nodes.Exists(row.Sums.Contains) ? 2 : 1;
        var next = code.DefineLabel();
        code.Emit(OpCodes.Ldc_I4_0);
        code.Emit(OpCodes.Stloc, slice);
        code.MarkLabel(next);
        EmitLoop(nodes, sides);
        if (sides * vectorBytes < GroupBytes)
        {
            EmitIncrease(slice, sides * vectorBytes);
            code.Emit(OpCodes.Ldloc, slice);
            code.Emit(OpCodes.Ldc_I4, GroupBytes);
            code.Emit(OpCodes.Blt, next);
        }
    }

    private void EmitLoop(List<LaneTrace.Node> nodes, int sides)
    {
        int[] summed = [.. nodes.Select(node => Array.IndexOf(row.Sums, node)).Where(total => total >= 0)];
        var left = code.DeclareLocal(typeof(int));
        var next = code.DefineLabel();
        code.Emit(OpCodes.Ldloc, tile);
        code.Emit(OpCodes.Stloc, left);
        ResetCursors();
        foreach (var total in summed)
        {
            EmitTotalAddress(total);
            code.Emit(OpCodes.Ldobj, vectors.Type);
            code.Emit(OpCodes.Stloc, totals[total]);
        }

        code.MarkLabel(next);
        EmitRow(nodes, sides);
        if (!segment.IsSingle)
        {
            foreach (var region in moving)
            {
                EmitIncrease(cursors[region], Stride(region));
            }

            EmitIncrease(left, -1);
            code.Emit(OpCodes.Ldloc, left);
            code.Emit(OpCodes.Brtrue, next);
        }

        foreach (var total in summed)
        {
            EmitTotalAddress(total);
            code.Emit(OpCodes.Ldloc, totals[total]);
            code.Emit(OpCodes.Stobj, vectors.Type);
        }
    }

    private void ResetCursors()
    {
        moving.Clear();
        foreach (var (region, start) in starts.Where(entry => entry.Key != Region.Carried || loops.SlotCount > 0))
        {
            cursors[region] = code.DeclareLocal(start.LocalType);
            code.Emit(OpCodes.Ldloc, start);
            EmitSlice();
            code.Emit(OpCodes.Stloc, cursors[region]);
        }
    }

    private void EmitRow(List<LaneTrace.Node> nodes, int sides)
    {
        Array.ForEach(results, own => own.Clear());
        foreach (var (position, node) in nodes.Index())
        {
            for (side = 0; side < sides; side++)
            {
                var total = Array.IndexOf(row.Sums, node);
                Compute(node);
                Locals[node] = total >= 0 ? totals[total] : Spare((position * sides) + side);
                code.Emit(OpCodes.Stloc, Locals[node]);
                if (loops.Slots.TryGetValue(node, out var slot))
                {
                    EmitStore(new(Region.Carried, slot), Locals[node]);
                }
            }
        }

        for (side = 0; side < sides && nodes == loops.All[^1]; side++)
        {
            EmitStores();
        }
    }

    // The loops share their locals, as the framework's compiler keeps only a thousand in registers.
    private LocalBuilder Spare(int index)
    {
        while (spare.Count <= index)
        {
            spare.Add(code.DeclareLocal(vectors.Type));
        }

        return spare[index];
    }

    private void EmitStores()
    {
        // Nothing is written until everything is read, as a register may be read and then used again.
        var values = row.Stores.ConvertAll(_ => code.DeclareLocal(vectors.Type));
        foreach (var (store, result) in row.Stores.Zip(values))
        {
            Push(store.Value);
            code.Emit(OpCodes.Stloc, result);
        }

        foreach (var (store, result) in row.Stores.Zip(values))
        {
            EmitStore(store.Address, result);
        }
    }

    private void Push(LaneTrace.Node node)
    {
        if (Locals.TryGetValue(node, out var local))
        {
            code.Emit(OpCodes.Ldloc, local);
        }
        else if (node.Primitive == Primitive.Total)
        {
            code.Emit(OpCodes.Ldloc, totals[node.Number]);
        }
        else if (node.Primitive == Primitive.Load)
        {
            EmitLoad(row.Addresses[(int)node.Number]);
        }
        else if (loops.Slots.TryGetValue(node, out var slot))
        {
            EmitLoad(new(Region.Carried, slot));
        }
        else
        {
            Compute(node);
        }
    }

    private void Compute(LaneTrace.Node node)
    {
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

    private void EmitLoad(Address address)
    {
        EmitAddress(address);
        code.Emit(OpCodes.Ldobj, vectors.Type);
    }

    private void EmitStore(Address address, LocalBuilder value)
    {
        EmitAddress(address);
        code.Emit(OpCodes.Ldloc, value);
        code.Emit(OpCodes.Stobj, vectors.Type);
    }

    private void EmitAddress(Address address)
    {
        moving.Add(address.Region);
        code.Emit(OpCodes.Ldloc, cursors[address.Region]);
        EmitWith(OpCodes.Add, (address.Index * GroupBytes) + (side * vectorBytes));
    }

    private void EmitTotalAddress(int index)
    {
        EmitArgument(Argument.Totals);
        EmitSlice();
        EmitWith(OpCodes.Add, segment.Totals[index] * GroupBytes);
    }

    private void EmitSlice()
    {
        code.Emit(OpCodes.Ldloc, slice);
        code.Emit(OpCodes.Add);
    }

    private void EmitIncrease(LocalBuilder local, int change)
    {
        code.Emit(OpCodes.Ldloc, local);
        EmitWith(OpCodes.Add, change);
        code.Emit(OpCodes.Stloc, local);
    }

    private void EmitArgument(Argument argument) => code.Emit(OpCodes.Ldarg_S, (byte)argument);

    private void EmitWith(OpCode operation, int constant)
    {
        code.Emit(OpCodes.Ldc_I4, constant);
        code.Emit(operation);
    }
}
