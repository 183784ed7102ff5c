using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// Logs that <see cref="Formula.Log"/> does not push inward, kept from underflow and overflow all the same.
/// </summary>
internal static class Logarithms
{
    /// <summary>The log of a quantity's size. Where the terms of a sum share a sign, they are added in logs.</summary>
    public static Formula OfSize(Formula formula)
    {
        var known = new Dictionary<Formula, (int Sign, Formula Log)>();
        foreach (var node in Nodes(formula))
        {
            known[node] = Combine(node, Array.ConvertAll(node.Operands, operand => known[operand]));
        }

        return known[formula].Log;
    }

    private static (int Sign, Formula Log) Combine(Formula node, (int Sign, Formula Log)[] parts)
    {
        switch (node.Operation)
        {
            case Operation.Negate:
                return (-parts[0].Sign, parts[0].Log);
            case Operation.Abs:
                return (1, parts[0].Log);
            case Operation.Sqrt:
                return (1, 0.5 * parts[0].Log);
            case Operation.Multiply:
                var isSquare = node.Operands[0].Equals(node.Operands[1]);
                return (isSquare ? 1 : parts[0].Sign * parts[1].Sign, parts[0].Log + parts[1].Log);
            case Operation.Divide:
                return (parts[0].Sign * parts[1].Sign, parts[0].Log - parts[1].Log);
            case Operation.Add when parts[0].Sign * parts[1].Sign == 1:
            case Operation.Subtract when parts[0].Sign * parts[1].Sign == -1:
                return (parts[0].Sign, LogAddExp(parts[0].Log, parts[1].Log));
            case Operation.Select:
                return (node.Bounds.Sign, Select(node.Operands[0], parts[1].Log, parts[2].Log));
            default:
                return (node.Bounds.Sign, Log(Abs(node)));
        }
    }
}
