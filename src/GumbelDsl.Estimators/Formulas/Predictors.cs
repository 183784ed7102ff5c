namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// Second derivatives through long linear predictors. With η = Σ aᵢ·βᵢ, the curvature in βᵢ and βⱼ is that in η times
/// aᵢ·aⱼ: one product, where the chain rule would go through the whole formula again.
/// </summary>
internal static class Predictors
{
    // A shorter sum costs as little to differentiate as it stands.
    private const int FewestTerms = 6;

    /// <summary>As <see cref="Formula.WithDerivatives"/> to the second order.</summary>
    public static Formula[] WithCurvature(Formula formula, Formula[] variables)
    {
        var sums = LongSums(formula, variables);
        if (sums.Length == 0)
        {
            return formula.WithDerivatives(variables, 2);
        }
        Formula[] standIns = [.. sums.Select((sum, i) => Formula.Variable(Invariant($"predictor {i}"), sum.Bounds))];
        var reduced = formula.Substitute(sums, standIns);
        var others = Array.FindAll(variables, variable => reduced.DependsOn(variable));
        Formula[] inner = [.. sums, .. others];
        var known = Array.ConvertAll(reduced.WithDerivatives([.. standIns, .. others], 2), own =>
            own.Substitute(standIns, sums)
        );
        var slopes = Array.ConvertAll(variables, variable =>
            Array.ConvertAll(inner, part => part.Derivative(variable))
        );
        Formula Curvature(int a, int b) =>
            known[1 + inner.Length + (Math.Max(a, b) * (Math.Max(a, b) + 1) / 2) + Math.Min(a, b)];
        List<Formula> all = [known[0], .. slopes.Select(own => Dot(own, a => known[1 + a]))];
        for (var i = 0; i < variables.Length; i++)
        {
            Formula[] row = [.. inner.Select((_, b) => Dot(slopes[i], a => Curvature(a, b)))];
            all.AddRange(slopes[..(i + 1)].Select(own => Dot(own, b => row[b])));
        }
        return [.. all];
    }

    private static Formula Dot(Formula[] slopes, Func<int, Formula> factor) =>
        Enumerable
            .Range(0, slopes.Length)
            .Where(i => !slopes[i].Is(0))
            .Aggregate((Formula)0, (sum, i) => sum + (factor(i) * slopes[i]));

    /// <summary>The parts that are linear in many of the variables, and are used by something that is not.</summary>
    private static Formula[] LongSums(Formula formula, Formula[] variables)
    {
        const int NotLinear = -1;
        var nodes = Formula.Nodes(formula);
        var terms = variables.ToDictionary(variable => variable, _ => 1);
        foreach (var node in nodes)
        {
            var counts = Array.ConvertAll(node.Operands, operand => terms[operand]);
            var isLinear =
                node.Operation is Operation.Add or Operation.Subtract or Operation.Negate
                || (node.Operation == Operation.Multiply && counts.Contains(0))
                || Array.TrueForAll(counts, count => count == 0);
            terms.TryAdd(
                node,
                isLinear && !counts.Contains(NotLinear) ? Math.Min(counts.Sum(), FewestTerms) : NotLinear
            );
        }
        return
        [
            .. nodes
                .Where(node => terms[node] == NotLinear)
                .SelectMany(node => node.Operands)
                .Where(operand => terms[operand] == FewestTerms)
                .Distinct(),
        ];
    }
}
