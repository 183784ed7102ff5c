using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// What betrays a bump that lies between two nodes. However narrow exp(-(x - 365)^2) is, the slope of its exponent
/// changes sign across it; and each step of tanh(x - 100) - tanh(x - 101) is where an argument does.
/// </summary>
/// <param name="Crossings">Arguments of functions that turn as the argument passes zero.</param>
/// <param name="Slopes">Slopes of exponents and logs, which fall through zero at a peak.</param>
internal sealed record Features(Formula[] Crossings, Formula[] Slopes)
{
    public static Features None { get; } = new([], []);

    public static Features Of(Formula logFunction, Formula x)
    {
        // In a branch that is not taken, log(x - 5) is no number below 5, but its slope would change sign there.
        Formula Slope(Formula of)
        {
            var isNumber = Formula.Less(of, double.PositiveInfinity) + Formula.Less(double.NegativeInfinity, of);
            return of.Derivative(x) is var slope && slope.DependsOn(x) ? Formula.Select(isNumber, slope, 0) : slope;
        }

        List<Formula> arguments = [];
        List<Formula> slopes = [logFunction.Derivative(x)];
        foreach (var node in Formula.Nodes(logFunction))
        {
            switch (node.Operation, node.Operands)
            {
                case (Operation.Exp or Operation.Expm1 or Operation.Softplus or Operation.Call, [var argument]):
                    arguments.Add(argument);
                    slopes.Add(Slope(argument));
                    break;
                case (Operation.LogAddExp, var terms):
                    slopes.AddRange(terms.Select(Slope));
                    break;
                case (Operation.Divide, [_, { Operation: Operation.Add } divisor]):
                    slopes.Add(-divisor.Derivative(x) / divisor);
                    break;
            }
        }

        // A user's C# has only numerical slopes, which would cost more than the integral.
        bool MayChangeSign(Formula formula) =>
            formula.Bounds.Sign == 0
            && formula.DependsOn(x)
            && !formula.Equals(x)
            && !formula.Equals(-x)
            && !Formula.Nodes(formula).Exists(node => node.Function is NumericFunction);
        return new([.. arguments.Distinct().Where(MayChangeSign)], [.. slopes.Distinct().Where(MayChangeSign)]);
    }
}
