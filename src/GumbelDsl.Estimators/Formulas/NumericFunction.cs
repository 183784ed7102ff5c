namespace GumbelDsl.Estimators.Formulas;

internal delegate double SpanFunction(ReadOnlySpan<double> arguments);

/// <summary>
/// A function known only by its values, such as a user's C# method. Derivatives are fourth-order central differences.
/// </summary>
internal sealed class NumericFunction : ScalarFunction
{
    private readonly SpanFunction function;
    private readonly (int Index, bool Positive)[] derivatives;

    public NumericFunction(string name, Bounds bounds, SpanFunction function)
        : this(name, bounds, function, []) { }

    private NumericFunction(string name, Bounds bounds, SpanFunction function, (int Index, bool Positive)[] derivatives)
        : base(name, bounds)
    {
        this.function = function;
        this.derivatives = derivatives;
    }

    /// <summary>
    /// Whether it gives the size of the terms that its differences cancel, in place of the differences.
    /// </summary>
    private bool GivesSize { get; init; }

    // The step, as a share of the distance over which the function bends, that balances truncation and rounding.
    private double RelativeStep =>
        derivatives.Length switch
        {
            1 => 1e-3,
            2 => 3e-3,
            3 => 6e-3,
            _ => 1e-2,
        };

    public override bool IsCostly => true;

    public override Formula Partial(int index, Formula[] arguments)
    {
        var positive = arguments[index].Bounds.IsNonNegative;
        var name = Invariant($"{Name}'{index}{(positive ? "+" : "")}");
        return Formula.Call(
            new NumericFunction(name, Bounds.Real, function, [.. derivatives, (index, positive)]),
            arguments
        );
    }

    /// <summary>The size of which this function's rounding error is a share: for a slope, |f| over the step.</summary>
    public Formula Size(Formula[] arguments) =>
        Formula.Call(
            new NumericFunction($"size of {Name}", Bounds.Positive, function, derivatives) { GivesSize = true },
            arguments
        );

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        if (derivatives.Length == 0)
        {
            return GivesSize ? Math.Abs(function(arguments)) : function(arguments);
        }

        Span<double> point = stackalloc double[arguments.Length];
        Span<double> steps = stackalloc double[derivatives.Length];
        arguments.CopyTo(point);
        var centre = function(point);
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] =
                i > 0 && derivatives[i] == derivatives[i - 1]
                    ? steps[i - 1]
                    : ChooseStep(point, centre, derivatives[i].Index, derivatives[i].Positive);
        }

        return Differentiate(point, steps, 0);
    }

    private double Differentiate(Span<double> point, ReadOnlySpan<double> steps, int level)
    {
        if (level == steps.Length)
        {
            return function(point);
        }

        ref var x = ref point[derivatives[level].Index];
        var origin = x;
        double sum = 0;
        foreach (var (offset, weight) in (ReadOnlySpan<(int, int)>)[(-2, 1), (-1, -8), (1, 8), (2, -1)])
        {
            x = origin + (offset * steps[level]);
            var term = weight * Differentiate(point, steps, level + 1);
            sum += GivesSize ? Math.Abs(term) : term;
        }

        x = origin;
        return sum / (12 * steps[level]);
    }

    // The argument's size says little about its scale (a location may be near 0, or 1e9), so the step is
    // adjusted until the higher differences are the wanted share of the lower ones.
    private double ChooseStep(Span<double> point, double centre, int index, bool positive)
    {
        var origin = point[index];
        var step = RelativeStep * (positive && origin > 0 ? origin : Math.Max(Math.Abs(origin), 1));
        var mayGrow = !positive;
        for (var attempt = 0; attempt < 16; attempt++)
        {
            var near = At(point, index, origin + step);
            var far = At(point, index, origin + (2 * step));
            var nearBack = At(point, index, origin - step);
            var farBack = At(point, index, origin - (2 * step));
            var low = Math.Abs(near - nearBack) + Math.Abs(near + nearBack - (2 * centre));
            var high =
                Math.Abs(far - farBack - (2 * (near - nearBack)))
                + Math.Abs(far + farBack - (4 * (near + nearBack)) + (6 * centre));
            var wanted = RelativeStep * RelativeStep * low;
            if (!(high <= (16 * wanted) + (1e-14 * Math.Abs(centre))))
            {
                step /= 4;
                mayGrow = false;
            }
            else if (mayGrow && high < wanted / 64 && attempt < 10)
            {
                step *= 4;
            }
            else
            {
                break;
            }
        }

        point[index] = origin;
        return origin + step - origin;
    }

    private double At(Span<double> point, int index, double value)
    {
        point[index] = value;
        return function(point);
    }
}
