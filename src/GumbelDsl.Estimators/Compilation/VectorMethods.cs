using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Compilation;

/// <summary>
/// The framework's vector operations at one width, each of which its compiler turns into one instruction.
/// </summary>
internal sealed class VectorMethods
{
    private static readonly VectorMethods?[] Known = new VectorMethods?[9];

    private readonly Type statics;
    private readonly Type whole;
    private readonly Dictionary<string, MethodInfo> found = [];

    private VectorMethods(int width)
    {
        (statics, Type, whole) = width switch
        {
            8 => (typeof(Vector512), typeof(Vector512<double>), typeof(Vector512<long>)),
            4 => (typeof(Vector256), typeof(Vector256<double>), typeof(Vector256<long>)),
            _ => (typeof(Vector128), typeof(Vector128<double>), typeof(Vector128<long>)),
        };
    }

    public Type Type { get; }

    /// <param name="width">In doubles.</param>
    public static VectorMethods Of(int width) => Known[width] ??= new(width);

    /// <summary>Whether the operands must first be seen as whole numbers.</summary>
    public static bool IsOnBits(Primitive primitive) =>
        primitive is Primitive.AddBits or Primitive.ShiftLeft or Primitive.ShiftRight;

    public void AsBits(ILGenerator code) => Call(code, "AsInt64", () => Generic("AsInt64", typeof(double)));

    /// <summary>Emits an operation whose operands are on the stack.</summary>
    public void Emit(ILGenerator code, LaneTrace.Node node)
    {
        if (node.Primitive == Primitive.Constant)
        {
            code.Emit(OpCodes.Ldc_R8, BitConverter.Int64BitsToDouble(node.Number));
        }
        else if (node.Primitive is Primitive.ShiftLeft or Primitive.ShiftRight)
        {
            code.Emit(OpCodes.Ldc_I4, (int)node.Number);
        }

        Call(code, $"{(int)node.Primitive}", () => Find(node.Primitive));
        if (IsOnBits(node.Primitive))
        {
            Call(code, "AsDouble", () => Generic("AsDouble", typeof(long)));
        }
    }

    private void Call(ILGenerator code, string key, Func<MethodInfo> find)
    {
        lock (found)
        {
            code.Emit(OpCodes.Call, found.GetValueOrDefault(key) ?? (found[key] = find()));
        }
    }

    private MethodInfo Find(Primitive primitive) =>
        primitive switch
        {
            Primitive.Constant => Exact(statics, "Create", typeof(double)),
            Primitive.Add => Exact(Type, "op_Addition", Type, Type),
            Primitive.Subtract => Exact(Type, "op_Subtraction", Type, Type),
            Primitive.Multiply => Exact(Type, "op_Multiply", Type, Type),
            Primitive.Divide => Exact(Type, "op_Division", Type, Type),
            Primitive.Negate => Exact(Type, "op_UnaryNegation", Type),
            Primitive.And => Exact(Type, "op_BitwiseAnd", Type, Type),
            Primitive.Or => Exact(Type, "op_BitwiseOr", Type, Type),
            Primitive.Xor => Exact(Type, "op_ExclusiveOr", Type, Type),
            Primitive.Less => Generic("LessThan", typeof(double)),
            Primitive.LessOrEqual => Generic("LessThanOrEqual", typeof(double)),
            Primitive.Equal => Generic("Equals", typeof(double)),
            Primitive.Select => Generic("ConditionalSelect", typeof(double)),
            Primitive.MultiplyAdd => Exact(statics, "FusedMultiplyAdd", Type, Type, Type),
            Primitive.SubtractProduct => Signed("MultiplyAddNegated"),
            Primitive.MultiplySubtract => Signed("MultiplySubtract"),
            Primitive.Larger => Generic("MaxNative", typeof(double)),
            Primitive.Smaller => Generic("MinNative", typeof(double)),
            Primitive.Sqrt => Generic("Sqrt", typeof(double)),
            Primitive.Abs => Generic("Abs", typeof(double)),
            Primitive.AddBits => Exact(whole, "op_Addition", whole, whole),
            Primitive.ShiftLeft => Exact(whole, "op_LeftShift", whole, typeof(int)),
            _ => Exact(whole, "op_UnsignedRightShift", whole, typeof(int)),
        };

    private MethodInfo Signed(string name) =>
        statics == typeof(Vector512)
            ? Exact(typeof(Avx512F), $"Fused{name}", Type, Type, Type)
            : Exact(typeof(Fma), name, Type, Type, Type);

    private static MethodInfo Exact(Type owner, string name, params Type[] parameters) =>
        owner.GetMethod(name, 0, parameters)!;

    private MethodInfo Generic(string name, Type item) =>
        statics
            .GetMember(name, BindingFlags.Public | BindingFlags.Static)
            .Cast<MethodInfo>()
            .First(method => method.IsGenericMethod)
            .MakeGenericMethod(item);
}
