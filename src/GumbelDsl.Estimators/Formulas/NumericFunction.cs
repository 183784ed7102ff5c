namespace GumbelDsl.Estimators.Formulas;

internal delegate double SpanFunction(ReadOnlySpan<double> arguments);

/// <summary>
/// A function known only by its values, such as a user's C# method. Derivatives are fourth-order central differences.
/// </summary>
internal sealed class NumericFunction : ScalarFunction
{
    // f' and f'' times 12 steps and 12 squared steps. The second takes double steps, which round less.
    private static readonly (int Offset, double Weight)[] Slope = [(-2, 1), (-1, -8), (1, 8), (2, -1)];
    private static readonly (int Offset, double Weight)[] Bend = [(-4, -0.25), (-2, 4), (0, -7.5), (2, 4), (4, -0.25)];

    private readonly Func<SpanFunction> onThisThread;
    private readonly (int Index, bool Positive)[] derivatives;

    /// <param name="onThisThread">Asked once for all of a derivative's calls. Each thread may have its own.</param>
    public NumericFunction(string name, Bounds bounds, Func<SpanFunction> onThisThread)
        : this(name, bounds, onThisThread, []) { }

    private NumericFunction(
        string name,
        Bounds bounds,
        Func<SpanFunction> onThisThread,
        (int Index, bool Positive)[] derivatives
    )
        : base(name, bounds)
    {
        this.onThisThread = onThisThread;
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
            new NumericFunction(name, Bounds.Real, onThisThread, [.. derivatives.Append((index, positive)).Order()]),
            arguments
        );
    }

    /// <summary>The size of which this function's rounding error is a share: for a slope, |f| over the step.</summary>
    public Formula Size(Formula[] arguments) =>
        Formula.Call(
            new NumericFunction($"size of {Name}", Bounds.Positive, onThisThread, derivatives) { GivesSize = true },
            arguments
        );

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        var function = onThisThread();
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
                    : ChooseStep(function, point, centre, derivatives[i].Index, derivatives[i].Positive);
        }

        return Differentiate(function, point, steps, 0);
    }

    private double Differentiate(SpanFunction function, Span<double> point, ReadOnlySpan<double> steps, int level)
    {
        var isTwice = level + 1 < steps.Length && derivatives[level + 1] == derivatives[level];
        var next = level + (isTwice ? 2 : 1);
        var step = steps[level];
        ref var x = ref point[derivatives[level].Index];
        var origin = x;
        double sum = 0;
        foreach (var (offset, weight) in isTwice ? Bend : Slope)
        {
            x = origin + (offset * step);
            var term = weight * (next == steps.Length ? function(point) : Differentiate(function, point, steps, next));
            sum += GivesSize ? Math.Abs(term) : term;
        }

        x = origin;
        return sum / (12 * step) / (isTwice ? step : 1);
    }

    // The argument's size says little about its scale (a location may be near 0, or 1e9), so the step is
    // adjusted until the higher differences are the wanted share of the lower ones.
    private double ChooseStep(SpanFunction function, Span<double> point, double centre, int index, bool positive)
    {
        var origin = point[index];
        var step = RelativeStep * (positive && origin > 0 ? origin : Math.Max(Math.Abs(origin), 1));
        var mayGrow = !positive;
        for (var attempt = 0; attempt < 16; attempt++)
        {
            var near = At(function, point, index, origin + step);
            var far = At(function, point, index, origin + (2 * step));
            var nearBack = At(function, point, index, origin - step);
            var farBack = At(function, point, index, origin - (2 * step));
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

    private static double At(SpanFunction function, Span<double> point, int index, double value)
    {
        point[index] = value;
        return function(point);
    }
}
