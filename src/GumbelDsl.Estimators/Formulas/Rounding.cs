using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>How much of a formula's value may be rounding.</summary>
internal static class Rounding
{
    private const double Unit = 1.2e-16;

    // In those units, what exp may lose: it gives zero for anything below e^-707.
    private const double Underflow = 8e-292;

    /// <summary>A bound to first order: each operation rounds its result, and passes on its operands' errors.</summary>
    public static Formula Of(Formula formula)
    {
        var errors = new Dictionary<Formula, Formula>();
        foreach (var node in Nodes(formula))
        {
            errors[node] = Of(node, Array.ConvertAll(node.Operands, operand => errors[operand]));
        }

        return Unit * errors[formula];
    }

    // Below shape + 1, log P is a difference of logs as large as that of the shape, and Q is had by subtraction.
    private static Formula OfGammaSeries(Formula logTail, Formula shape, Formula x)
    {
        var ofLower = 1 + Abs(Log(shape));
        return Select(Less(x, shape + 1), logTail.Name == "log_gamma_p0" ? ofLower : ofLower * Exp(-logTail), 0);
    }

    private static Formula Of(Formula node, Formula[] error)
    {
        var x = node.Operands;
        return node.Operation switch
        {
            Operation.Constant or Operation.Variable => 0,
            Operation.Less or Operation.LessOrEqual => Less(Abs(x[0] - x[1]), Unit * (error[0] + error[1])),
            Operation.Negate or Operation.Abs => error[0],
            // A comparison that rounding could turn passes on the errors of both branches.
            Operation.Select => Select(error[0], error[1] + error[2], Select(x[0], error[1], error[2])),
            Operation.Add or Operation.Subtract => Abs(node) + error[0] + error[1],
            Operation.Multiply => Abs(node) + (error[0] * Abs(x[1])) + (error[1] * Abs(x[0])),
            Operation.Divide => Abs(node) + ((error[0] + (error[1] * Abs(node))) / Abs(x[1])),
            Operation.Exp => (node * (1 + error[0])) + Underflow,
            Operation.Expm1 => Abs(node) + ((1 + node) * error[0]),
            Operation.Log => Abs(node) + (error[0] / x[0]),
            Operation.Log1p => Abs(node) + (error[0] / (1 + x[0])),
            Operation.Log1mExp => Abs(node) + (error[0] * Exp(x[0] - node)),
            Operation.Softplus => node + (error[0] * Exp(-Softplus(-x[0]))),
            Operation.LogAddExp => Abs(node) + Select(Less(x[0], x[1]), error[1], error[0]),
            Operation.Sqrt => node + (0.5 * error[0] / node),
            _ when node.Name is "log_gamma_p0" or "log_gamma_q0" => Abs(node) + OfGammaSeries(node, x[0], x[1]),
            _ when node.Function is NumericFunction numerical => numerical.Size(x),
            _ => Abs(node),
        };
    }
}
