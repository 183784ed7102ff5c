using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>Where a register's values are.</summary>
internal enum Store
{
    /// <summary>One group, the same for every row.</summary>
    Single,

    /// <summary>A group a row, which lasts as long as the rows do.</summary>
    Kept,

    /// <summary>A group for each row of a chunk.</summary>
    Scratch,
}

internal sealed record Register(int Index, Store Store);

internal sealed record Instruction(Operation Operation, Register Result, Register[] Operands, ScalarFunction? Function)
{
    /// <summary>Whether it calls a function one lane at a time.</summary>
    public bool IsOpaque => Function is not (null or LaneFunction);

    /// <summary>Roughly, its primitive operations.</summary>
    public int Cost =>
        Operation switch
        {
            Operation.Exp or Operation.Expm1 => 20,
            Operation.Log or Operation.Log1p => 32,
            Operation.Log1mExp or Operation.Softplus or Operation.LogAddExp or Operation.Call => 55,
            _ => 1,
        };
}

/// <summary>Instructions that run as one loop, or a single opaque one.</summary>
/// <param name="Stored">The results that something later reads.</param>
/// <param name="Summed">What to add up over the rows, in the last segment of a stage that sums.</param>
/// <param name="IsSingle">Whether it runs on one group, and not over rows.</param>
internal sealed record Segment(Instruction[] Steps, Register[] Stored, Register[] Summed, bool IsSingle)
{
    public int Cost => Math.Max(1, Steps.Sum(step => step.Cost));

    /// <summary>Null for an opaque instruction.</summary>
    public Kernel? Kernel { get; init; }
}

/// <summary>
/// Instructions that run together. They are interpreted until that has cost about as much as compiling them would.
/// Both ways give the same bits, so it does not matter when, or on which thread, that happens.
/// </summary>
/// <param name="needed">The results that later stages read.</param>
/// <param name="summed">What to add up over the rows.</param>
/// <param name="isSingle">Whether it runs on one group, and not over rows.</param>
internal sealed class Stage(
    RowProgram program,
    Instruction[] steps,
    List<Register> needed,
    Register[] summed,
    bool isSingle
)
{
    // The framework's compiler gives up on optimising a method with far more than this.
    private const int MostCost = 700;

    // In operations on one group, each of which takes the interpreter a few nanoseconds.
    private readonly long price = 300_000 + (10_000L * steps.Sum(step => step.Cost) / 4);
    private readonly int saving = steps.Count(step => !step.IsOpaque) + summed.Length;
    private Segment[]? compiled;
    private long spent;
    private int isClaimed;

    public Instruction[] Steps => steps;

    /// <summary>Roughly, its primitive operations on one group.</summary>
    public int Cost { get; } = steps.Sum(step => step.Cost) + summed.Length;

    public Register[] Summed => summed;

    /// <summary>Null for as long as it is interpreted.</summary>
    public Segment[]? Compiled => compiled;

    /// <summary>The compiled code, if one call does everything.</summary>
    public Kernel? Whole { get; private set; }

    /// <summary>
    /// Notes an interpreted run over so many groups. Threads may lose each other's counts, which is harmless.
    /// </summary>
    public void Count(int groups)
    {
        spent += (long)saving * (groups + 3);
        if (spent > price && Interlocked.Exchange(ref isClaimed, 1) == 0)
        {
            Compile(LaneLoops.RegisterWidth);
        }
    }

    /// <param name="width">The doubles in one of the processor's registers.</param>
    public void Compile(int width)
    {
        var runs = new List<List<Instruction>>();
        var cost = 0;
        foreach (var step in steps)
        {
            cost += step.Cost;
            if (runs.Count == 0 || step.IsOpaque || runs[^1][0].IsOpaque || cost > MostCost)
            {
                runs.Add([]);
                cost = step.Cost;
            }

            runs[^1].Add(step);
        }

        if (summed.Length > 0 && (runs.Count == 0 || runs[^1][0].IsOpaque))
        {
            runs.Add([]);
        }

        var segments = new Segment[runs.Count];
        var live = needed.ToHashSet();
        for (var i = runs.Count - 1; i >= 0; i--)
        {
            Register[] stored = [.. runs[i].Select(step => step.Result).Distinct().Where(live.Contains)];
            var segment = new Segment([.. runs[i]], stored, i == runs.Count - 1 ? summed : [], isSingle);
            var isOpaque = runs[i] is [{ IsOpaque: true }];
            segments[i] = isOpaque ? segment : segment with { Kernel = KernelEmitter.Compile(program, segment, width) };
            live.UnionWith(segment.Summed);
            foreach (var step in Enumerable.Reverse(runs[i]))
            {
                live.Remove(step.Result);
                live.UnionWith(step.Operands);
            }
        }

        Width = width;
        Volatile.Write(ref compiled, segments);
        Whole = width == Lanes.Width && segments is [{ Kernel: { } only }] ? only : null;
    }

    /// <summary>The lanes that one call of a kernel covers.</summary>
    public int Width { get; private set; }
}
