namespace GumbelDsl.Estimators.Formulas;

internal sealed partial class Formula
{
    public Formula Derivative(Formula variable)
    {
        var slopes = new Dictionary<Formula, Formula>();
        Formula zero = 0;
        foreach (var node in Nodes(this))
        {
            var inner = Array.ConvertAll(node.Operands, operand => slopes[operand]);
            var isFree = Array.TrueForAll(inner, own => own.Is(0));
            var slope = isFree ? zero : node.ChainRule(inner);
            slopes[node] = node.Equals(variable) ? 1 : slope;
        }

        return slopes[this];
    }

    /// <summary>
    /// The formula and its derivatives up to an order: the value, the gradient, then each higher derivative once,
    /// with its indices in falling order (00, 10, 11, 20...).
    /// </summary>
    public Formula[] WithDerivatives(Formula[] variables, int order)
    {
        List<Formula> all = [this];
        // For each formula, the last variable by which it may still be differentiated, so that none comes twice.
        List<int> lastIndices = [variables.Length - 1];
        for (int level = 1, next = 0; level <= order; level++)
        {
            for (var end = all.Count; next < end; next++)
            {
                for (var index = 0; index <= lastIndices[next]; index++)
                {
                    all.Add(all[next].Derivative(variables[index]));
                    lastIndices.Add(index);
                }
            }
        }

        return [.. all];
    }

    /// <summary>
    /// Solves this = <paramref name="value"/> for a variable that occurs once, under operations that can be undone.
    /// </summary>
    public Formula? SolveFor(Formula variable, Formula value)
    {
        if (Equals(variable))
        {
            return value;
        }

        var holders = Array.FindAll(Operands, operand => operand.DependsOn(variable));
        if (holders.Length != 1)
        {
            return Operation == Operation.Multiply && Left.Equals(Right) && Left.Bounds.IsNonNegative
                ? Left.SolveFor(variable, Sqrt(value))
                : null;
        }

        var first = holders[0].Equals(Left);
        var inner = Operation switch
        {
            Operation.Add => value - (first ? Right : Left),
            Operation.Subtract => first ? value + Right : Left - value,
            Operation.Multiply => value / (first ? Right : Left),
            Operation.Divide => first ? value * Right : Left / value,
            Operation.Negate => -value,
            Operation.Exp => Log(value),
            Operation.Log => Exp(value),
            Operation.Expm1 => Log1p(value),
            Operation.Log1p => Expm1(value),
            Operation.Log1mExp => Log1mExp(value),
            Operation.Softplus => value + Log1mExp(-value),
            Operation.Sqrt => value * value,
            _ => null,
        };
        return inner is null ? null : holders[0].SolveFor(variable, inner);
    }

    /// <summary>Where this is zero: by <see cref="SolveFor"/>, or as a straight line in the variable.</summary>
    public Formula? RootIn(Formula variable)
    {
        if (!DependsOn(variable))
        {
            return null;
        }

        var slope = Derivative(variable);
        var isLine = !slope.DependsOn(variable) && !slope.Is(0);
        return SolveFor(variable, 0) ?? (isLine ? -Substitute(variable, 0) / slope : null);
    }

    // A term that has vanished from a sum of exponentials may have an infinite slope, which must not enter.
    private Formula Share(Formula term, Formula slope) => Select(Less(term - this, -700), 0, Exp(term - this) * slope);

    private Formula ChainRule(Formula[] d) =>
        Operation switch
        {
            Operation.Add => d[0] + d[1],
            Operation.Subtract => d[0] - d[1],
            Operation.Multiply => (d[0] * Right) + (Left * d[1]),
            Operation.Divide => (d[0] / Right) - (this * (d[1] / Right)),
            Operation.Negate => -d[0],
            Operation.Exp => this * d[0],
            Operation.Log => d[0] / Left,
            Operation.Expm1 => Exp(Left) * d[0],
            Operation.Log1p => d[0] / (1 + Left),
            Operation.Log1mExp => -(Exp(Left - this) * d[0]),
            Operation.Softplus => Exp(-Softplus(-Left)) * d[0],
            Operation.LogAddExp => Share(Left, d[0]) + Share(Right, d[1]),
            Operation.Sqrt => 0.5 * d[0] / this,
            Operation.Abs => Select(Less(Left, 0), -d[0], d[0]),
            Operation.Select => Select(Left, d[1], d[2]),
            Operation.Call => Enumerable
                .Range(0, d.Length)
                .Where(i => !d[i].Is(0))
                .Aggregate((Formula)0, (sum, i) => sum + (Function!.Partial(i, Operands) * d[i])),
            _ => 0,
        };
}
