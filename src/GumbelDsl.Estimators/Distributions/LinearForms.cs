using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>Recognises linear predictors.</summary>
internal static class LinearForms
{
    /// <summary>
    /// Whether a formula is a straight line in the parameters, each taken as it is or by its log or logit.
    /// </summary>
    public static bool IsAffine(Formula formula, Parameter[] parameters)
    {
        var variables = Array.ConvertAll(parameters, parameter => parameter.Variable);
        bool IsLine(Parameter parameter)
        {
            var position = Formula.Variable("position");
            var onLine = formula.Substitute(parameter.Variable, parameter.Domain.FromLine(position));
            return !formula.Derivative(parameter.Variable).DependsOn(variables)
                || !onLine.Derivative(position).DependsOn([position, .. variables]);
        }

        return Array.TrueForAll(parameters, IsLine);
    }

    /// <summary>
    /// Which parameters multiply a function of the conditions. Nothing is known of their size, but zero is safe.
    /// </summary>
    public static bool[] Slopes(Family family)
    {
        Formula[] others = [family.X, .. family.Parameters.Where(own => !own.IsCondition).Select(own => own.Variable)];
        bool IsDesign(Formula part) => !part.IsConstant && !part.DependsOn(others);
        var factors = Formula
            .Nodes(family.Definition)
            .Where(node => node.Operation is Operation.Multiply or Operation.Divide)
            .Where(node => Array.Exists(node.Operands, IsDesign))
            .SelectMany(node => node.Operands)
            .Where(factor => !factor.DependsOn(family.X))
            .ToList();
        return Array.ConvertAll(family.Parameters, own =>
            own.Domain == Bounds.Real && factors.Exists(factor => factor.DependsOn(own.Variable))
        );
    }
}
