using CsCheck;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

/// <summary>The interpreter is the reference: compiled rows must give its very bits, at every width.</summary>
public class CompiledRowTests
{
    private static readonly Formula[] Uniforms = Formula.Variables("u", 2);
    private static readonly Formula[] Columns = Formula.Variables("c", 2);

    private static readonly Func<Formula, Formula, Formula>[] Operations =
    [
        (a, b) => a + b,
        (a, b) => a - b,
        (a, b) => a * b,
        (a, b) => a / b,
        (a, _) => -a,
        (a, _) => Formula.Exp(a),
        (a, _) => Formula.Log(Formula.Abs(a)),
        (a, _) => Formula.Expm1(a),
        (a, _) => Formula.Log1p(a),
        (a, _) => Formula.Log1mExp(-Formula.Abs(a)),
        (a, _) => Formula.Softplus(a),
        (a, _) => Formula.Sqrt(Formula.Abs(a)),
        Formula.LogAddExp,
        Formula.Less,
        Formula.Max,
        (a, b) => Formula.Select(Formula.LessOrEqual(a, 0.3), b, 2.5),
        (a, _) => Special.LogNormalCdf(a),
        (a, _) => Special.Sin(a),
        (a, _) => Special.Log1pRatio(a, 2),
        (a, _) => Special.Expm1Ratio(a, 1),
        (a, _) => Special.LogGamma(Formula.Abs(a)),
    ];

    [Fact]
    public void Random_formulas_give_the_same_bits_compiled() =>
        Gen.Select(
                Gen.Select(Seeded.AnyOf(Operations), Gen.Int[0, 5], Gen.Int[0, 99]).Array[1, 40],
                Gen.Int[1, 110],
                Seeded.AnyOf(2, 4, 8)
            )
            .Always(60, tried =>
            {
                List<Formula> nodes = [.. Uniforms, .. Columns];
                foreach (var (operation, recent, any) in tried.Item1)
                {
                    nodes.Add(operation(nodes[^(1 + (recent % nodes.Count))], nodes[any % nodes.Count]));
                }

                Compare(
                    () => new(Uniforms, Columns, [.. nodes.TakeLast(5).Reverse()]),
                    [0.7, -1.2],
                    tried.Item2,
                    tried.Item3
                );
            });

    [Theory]
    [InlineData("gev")]
    [InlineData("gengamma")]
    [InlineData("inverse_gaussian")]
    public void A_likelihood_with_its_derivatives_gives_the_same_bits_compiled(string name)
    {
        var family = Families.Named(name);
        var term = new RowTerms(new(family), family.Variables).Of(RowKind.Right);
        Compare(
            () => new(family.Variables, [family.X], term.WithDerivatives(family.Variables, 2)),
            [0.3, 1.4, 0.1],
            7,
            LaneLoops.RegisterWidth
        );
    }

    private static void Compare(Func<RowProgram> create, double[] uniforms, int groups, int width)
    {
        var (table, random) = (new RowTable(2), new RandomStream(StreamKey.FromSeed(groups)));
        table.Resize(groups);
        for (var cell = 0; cell < groups * Lanes.Width; cell++)
        {
            Lanes.Flat(table.Weights)[cell] = random.Next(3);
            Lanes.Flat(table.Column(0))[cell] = 3 * random.NextDouble();
            Lanes.Flat(table.Column(1))[cell] = random.Next(50) == 0 ? -800 : random.NextDouble() - 0.5;
        }

        double[] Run(RowProgram program)
        {
            var (machine, results) = (new RowMachine(program, window: 98), new Lanes[program.Outputs.Length + groups]);
            machine.Prepare(uniforms);
            machine.AddSums(table, results);
            machine.MapRows(table, results.AsSpan(program.Outputs.Length));
            return Lanes.Flat(results).ToArray();
        }

        var (interpreted, compiled) = (create(), create());
        foreach (var stage in (Stage[])[compiled.PerCall, compiled.PerTable, compiled.Summing, compiled.Mapping])
        {
            stage.Compile(width);
        }

        Assert.Equal(Run(interpreted), Run(compiled));
        Assert.Null(interpreted.Summing.Compiled);
    }
}
