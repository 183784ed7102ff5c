using System.Runtime.Intrinsics.X86;

namespace GumbelDsl.Estimators.Numerics;

internal enum Primitive
{
    Constant,

    /// <summary>The number says from where.</summary>
    Load,

    /// <summary>The number says which running total.</summary>
    Total,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    And,
    Or,
    Xor,
    Less,
    LessOrEqual,
    Equal,
    Select,
    MultiplyAdd,

    /// <summary>c - a·b and a·b - c, as x86 has them.</summary>
    SubtractProduct,
    MultiplySubtract,

    /// <summary>The first if it is the larger, and otherwise the second, as x86 has it.</summary>
    Larger,
    Smaller,
    Sqrt,
    Abs,
    AddBits,
    ShiftLeft,
    ShiftRight,
}

/// <summary>
/// The primitive operations that some code on lanes performs, each once. Running that code on
/// <see cref="TracedLanes"/> records them, so compiled code does exactly what the interpreter does.
/// </summary>
internal sealed class LaneTrace : IDisposable
{
    [ThreadStatic]
    private static LaneTrace? current;

    private readonly Dictionary<Node, Node> known = [];

    public LaneTrace() => current = this;

    public static LaneTrace Current => current!;

    /// <summary>Whether the processor negates a term of a multiply-add for nothing.</summary>
    public bool HasSignedProducts { get; init; }

    public TracedLanes Add(Primitive primitive, long number, Node? a = null, Node? b = null, Node? c = null)
    {
        var node = new Node(primitive, number, a, b, c) { Index = known.Count };
        known.TryAdd(node, node);
        return new(known[node]);
    }

    public void Dispose() => current = null;

    /// <summary>Equal if the operation and the very operands are the same.</summary>
    internal sealed class Node(Primitive primitive, long number, Node? a, Node? b, Node? c)
    {
        public Primitive Primitive => primitive;

        public long Number => number;

        public Node[] Operands { get; } = [.. ((Node?[])[a, b, c]).OfType<Node>()];

        public int Index { get; init; }

        public bool IsComparison => primitive is Primitive.Less or Primitive.LessOrEqual or Primitive.Equal;

        public bool Is(double value) =>
            primitive == Primitive.Constant && number == BitConverter.DoubleToInt64Bits(value);

        public override bool Equals(object? obj) =>
            obj is Node other && primitive == other.Primitive && number == other.Number && Key == other.Key;

        public override int GetHashCode() => (int)StreamKey.Mix((ulong)(number + (31 * Key) + (int)primitive));

        private long Key { get; } = (a?.Index ?? 0) + ((long)(b?.Index ?? 0) << 20) + ((long)(c?.Index ?? 0) << 40);
    }
}

/// <summary>Stands for lanes whose values are not yet known. Its operations are added to the current trace.</summary>
internal readonly record struct TracedLanes(LaneTrace.Node Node) : ILanes<TracedLanes>
{
    public static implicit operator TracedLanes(double value) =>
        LaneTrace.Current.Add(Primitive.Constant, BitConverter.DoubleToInt64Bits(value));

    public static TracedLanes operator +(TracedLanes a, TracedLanes b) => Of(Primitive.Add, a, b);

    public static TracedLanes operator -(TracedLanes a, TracedLanes b) => Of(Primitive.Subtract, a, b);

    public static TracedLanes operator *(TracedLanes a, TracedLanes b) => Of(Primitive.Multiply, a, b);

    public static TracedLanes operator /(TracedLanes a, TracedLanes b) => Of(Primitive.Divide, a, b);

    public static TracedLanes operator -(TracedLanes a) =>
        a.Node.Primitive == Primitive.Negate ? new(a.Node.Operands[0]) : Of(Primitive.Negate, a);

    public static TracedLanes operator &(TracedLanes a, TracedLanes b) => Of(Primitive.And, a, b);

    public static TracedLanes operator |(TracedLanes a, TracedLanes b) => Of(Primitive.Or, a, b);

    public static TracedLanes operator ^(TracedLanes a, TracedLanes b) => Of(Primitive.Xor, a, b);

    // A formula holds truth as 1, and asks whether that is above 0.
    public static TracedLanes operator <(TracedLanes a, TracedLanes b) =>
        a.Node.Is(0)
        && b.Node is { Primitive: Primitive.And, Operands: [{ IsComparison: true } mask, var one] }
        && one.Is(1)
            ? new(mask)
            : Of(Primitive.Less, a, b);

    public static TracedLanes operator >(TracedLanes a, TracedLanes b) => b < a;

    public static TracedLanes operator <=(TracedLanes a, TracedLanes b) => Of(Primitive.LessOrEqual, a, b);

    public static TracedLanes operator >=(TracedLanes a, TracedLanes b) => b <= a;

    public static TracedLanes Equal(TracedLanes a, TracedLanes b) => Of(Primitive.Equal, a, b);

    public static TracedLanes Select(TracedLanes mask, TracedLanes a, TracedLanes b) =>
        mask.Node switch
        {
            { Primitive: Primitive.Less, Operands: [var low, var high] }
                when Sse2.IsSupported && a.Node == high && b.Node == low => Of(Primitive.Larger, a, b),
            { Primitive: Primitive.Less, Operands: [var low, var high] }
                when Sse2.IsSupported && a.Node == low && b.Node == high => Of(Primitive.Smaller, a, b),
            _ => LaneTrace.Current.Add(Primitive.Select, 0, mask.Node, a.Node, b.Node),
        };

    public static TracedLanes MultiplyAdd(TracedLanes a, TracedLanes b, TracedLanes c) =>
        (LaneTrace.Current.HasSignedProducts, a.Node.Primitive, c.Node.Primitive) switch
        {
            (true, Primitive.Negate, _) => LaneTrace.Current.Add(
                Primitive.SubtractProduct,
                0,
                (-a).Node,
                b.Node,
                c.Node
            ),
            (true, _, Primitive.Negate) => LaneTrace.Current.Add(
                Primitive.MultiplySubtract,
                0,
                a.Node,
                b.Node,
                (-c).Node
            ),
            _ => LaneTrace.Current.Add(Primitive.MultiplyAdd, 0, a.Node, b.Node, c.Node),
        };

    public static TracedLanes Sqrt(TracedLanes a) => Of(Primitive.Sqrt, a);

    public static TracedLanes Abs(TracedLanes a) => Of(Primitive.Abs, a);

    public static TracedLanes AddBits(TracedLanes a, TracedLanes b) => Of(Primitive.AddBits, a, b);

    public static TracedLanes ShiftLeft(TracedLanes a, int bits) =>
        LaneTrace.Current.Add(Primitive.ShiftLeft, bits, a.Node);

    public static TracedLanes ShiftRight(TracedLanes a, int bits) =>
        LaneTrace.Current.Add(Primitive.ShiftRight, bits, a.Node);

    private static TracedLanes Of(Primitive primitive, TracedLanes a, TracedLanes b = default) =>
        LaneTrace.Current.Add(primitive, 0, a.Node, b.Node);
}
