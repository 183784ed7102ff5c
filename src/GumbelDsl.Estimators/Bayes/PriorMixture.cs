using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>A hierarchical prior's marginal density, as a mixture over nodes of its hyperparameters.</summary>
/// <param name="inputs">The variables set for each evaluation, the context among them.</param>
/// <param name="context">Variables whose values are given with each sample.</param>
/// <param name="formulas">The conditional log density, then anything that is to be averaged with it as weight.</param>
internal sealed class PriorMixture(Formula[] inputs, Formula[] context, PriorTerm[] hyper, Formula[] formulas)
{
    private readonly HyperRule rule = new(hyper, context);
    private readonly int points = hyper.Length switch
    {
        1 => 385,
        2 => 49,
        3 => 19,
        _ => 9,
    };
    private readonly RowTable[] tables = [new(hyper.Length), new(hyper.Length)];
    private readonly RowMachine[] machines = Array.ConvertAll(formulas, formula => new RowMachine(
        new RowProgram(inputs, Array.ConvertAll(hyper, term => term.Variable), formula),
        window: 2500
    ));

    private Lanes[] terms = [];
    private Lanes[] values = [];

    public void Load(ReadOnlySpan<double> context)
    {
        for (var level = 0; level < tables.Length; level++)
        {
            var table = tables[level];
            if (table.Groups > 0 && !rule.DependsOnContext)
            {
                continue;
            }

            var nodes = rule.Nodes(new(level == 0 ? points : (points / 3 * 2) + 1, IsGauss: hyper.Length > 3), context);
            table.Resize(nodes.Length);
            for (var row = 0; row < nodes.Length; row++)
            {
                table.Weights[row] = nodes[row].Weight;
                for (var column = 0; column < hyper.Length; column++)
                {
                    table.Column(column)[row] = nodes[row].Values[column];
                }
            }
        }
    }

    public Lanes LogDensity(ReadOnlySpan<Lanes> inputs) => LogDensity(inputs, tables[0]);

    /// <summary>Whether a coarser rule gives the density the same shape across the eight points.</summary>
    public bool IsResolved(ReadOnlySpan<Lanes> inputs)
    {
        var change = LogDensity(inputs, tables[0]) - LogDensity(inputs, tables[1]);
        return change.Largest() + (-change).Largest() < 0.01;
    }

    /// <summary>The mean of a further formula over the hyperparameters, given the parameters.</summary>
    public Lanes Average(int formula, ReadOnlySpan<Lanes> inputs)
    {
        var table = tables[0];
        LogDensity(inputs, table);
        machines[formula].Prepare(inputs);
        machines[formula].MapRows(table, Buffers.Reserve(ref values, table.Groups));
        Lanes total = 0.0;
        Lanes sum = 0.0;
        for (var row = 0; row < table.Groups; row++)
        {
            var weight = table.Weights[row] * terms[row];
            total += weight;
            sum += (weight * values[row]) & (weight > 0.0);
        }

        return sum / total;
    }

    private Lanes LogDensity(ReadOnlySpan<Lanes> inputs, RowTable table)
    {
        var logs = Buffers.Reserve(ref terms, table.Groups);
        machines[0].Prepare(inputs);
        machines[0].MapRows(table, logs);
        Lanes top = double.MinValue;
        foreach (var log in logs)
        {
            top = LaneMath.Max(top, log);
        }

        foreach (ref var log in logs)
        {
            log = Lanes.Select(Lanes.Equal(log, log), log - top, double.NegativeInfinity);
        }

        LaneLoops.Map<LaneOperators.Exp>(logs, logs);
        return logs.IsEmpty
            ? double.NaN
            : top + LaneLoops.One<LaneOperators.Log>(LaneLoops.WeightedSum(ref logs[0], 1, table.Weights, 0.0));
    }
}
