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

                Formula[] last = [.. nodes.TakeLast(5).Reverse()];
                foreach (var formulas in (Formula[][])[last, Lowering.Of(last, Columns)])
                {
                    Compare(() => new(Uniforms, Columns, formulas), [0.7, -1.2], tried.Item2, tried.Item3);
                }
            });

    [Theory]
    [InlineData("gev")]
    [InlineData("gengamma")]
    [InlineData("gumbel2")]
    [InlineData("inverse_gaussian")]
    public void A_likelihood_with_its_derivatives_gives_the_same_bits_compiled(string name)
    {
        var family = Families.Named(name);
        var term = new RowTerms(new(family), family.Variables).Of(RowKind.Right);
        Compare(
            () => new(family.Variables, [family.X], Lowering.Of(term.WithDerivatives(family.Variables, 2), [family.X])),
            [0.3, 1.4, 0.1],
            7,
            LaneLoops.RegisterWidth
        );
    }

    // The reference is the formula as it is written, in the scalar functions, which round correctly.
    [Fact]
    public void Lowering_keeps_the_values_and_derivatives_of_logs_of_sums_and_differences() =>
        Gen.Select(Seeded.AnyOf(-600.0, -40, -3, -1e-9, 0, 0.4, 25, 600), Gen.Double[-2, 2].Array[2])
            .Always(200, tried =>
            {
                var (x, at) = tried;
                var z = Columns[0] + (Uniforms[0] * Uniforms[1]);
                Formula[] terms =
                [
                    Formula.Softplus(z),
                    Formula.Softplus(-z),
                    Formula.Log1mExp(-Formula.Abs(z) - 1e-9),
                    Formula.LogAddExp(z, Uniforms[1]),
                ];
                var table = new RowTable(2);
                table.Load([1], [x], [0]);
                foreach (var formulas in terms.Select(term => term.WithDerivatives(Uniforms, 2)))
                {
                    var expected = new double[formulas.Length];
                    new ScalarProgram([.. Uniforms, Columns[0]], formulas).Evaluate([.. at, x], expected);
                    var machine = new RowMachine(new(Uniforms, Columns, Lowering.Of(formulas, Columns)));
                    var sums = new Lanes[formulas.Length];
                    machine.Prepare(at);
                    machine.AddSums(table, sums);
                    var size = expected.Skip(1).Max(Math.Abs);
                    Assert.All(sums.Zip(expected), pair =>
                        Assert.Equal(pair.Second, pair.First.Sum(), 1e-11 * Math.Max(size, Math.Abs(pair.Second)))
                    );
                }
            });

    private static void Compare(Func<RowProgram> create, double[] uniforms, int groups, int width)
    {
        var (table, random) = (new RowTable(2), new RandomStream(StreamKey.FromSeed(groups)));
        table.Resize(groups);
        for (var cell = 0; cell < groups * Lanes.Width; cell++)
        {
            Lanes.Flat(table.Weights)[cell] =
                cell < RowProgram.Chunk * Lanes.Width && groups % 2 == 0 ? 1 : random.Next(3);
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
        foreach (
            var stage in (Stage[])
                [compiled.PerCall, compiled.PerTable, compiled.Summing, compiled.Counting, compiled.Mapping]
        )
        {
            stage.Compile(width);
        }

        Assert.Equal(Run(interpreted), Run(compiled));
        Assert.Null(interpreted.Summing.Compiled);
    }
}
