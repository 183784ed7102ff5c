using CsCheck;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Tests.Statistics;

/// <summary>Integrals whose parameters differ from row to row, against their closed forms.</summary>
public class LaneSweepTests
{
    private static readonly Formula[] Columns = Variables("column", 3);
    private static readonly Formula[] Uniforms = Variables("uniform", 2);

    // Each row has a bump of its own, and a second that may be narrow and far away.
    [Theory]
    [InlineData("below")]
    [InlineData("above")]
    [InlineData("between")]
    public void A_weight_of_two_bumps_has_its_mass_and_slopes_in_every_lane(string range)
    {
        var (from, to, centre) = (Columns[0], Columns[1], Columns[2]);
        var (gap, sharpness) = (Uniforms[0], Exp(Uniforms[1]));
        Formula First(Formula at) => 2 * (at - centre);
        Formula Second(Formula at) => sharpness * (at - centre - gap);
        Formula LogWeight(Formula at) =>
            LogAddExp(
                Math.Log(2) + First(at) - Exp(First(at)),
                Uniforms[1] - Softplus(Second(at)) - Softplus(-Second(at))
            );
        Formula Below(Formula at) => -Expm1(-Exp(First(at))) + Exp(-Softplus(-Second(at)));
        Formula Above(Formula at) => Exp(-Exp(First(at))) + Exp(-Softplus(Second(at)));
        var (integral, exact) = range switch
        {
            "below" => (Integral.LogTail(LogWeight, WeightKind.Hazard)(-1, to), Below(to)),
            "above" => (Integral.LogTail(LogWeight, WeightKind.Hazard)(1, from), Above(from)),
            _ => (Integral.LogTail(LogWeight, WeightKind.Between)(from, to), Below(to) - Below(from)),
        };
        var formulas = Lowering.Of(integral.WithDerivatives(Uniforms, 1), Columns);
        var machine = new RowMachine(new(Uniforms, Columns, formulas));
        var closed = new ScalarProgram([.. Uniforms, .. Columns], Log(exact).WithDerivatives(Uniforms, 1));
        Assert.Contains(Nodes(formulas), node => node.Function is GroupFunction);
        Gen.Select(Gen.Double[-8, 8], Gen.Double[-1, 6], Gen.Double[0, 1].Array[3 * Lanes.Width])
            .Always(150, tried =>
            {
                var (distance, logSharpness, shares) = tried;
                double[][] rows =
                [
                    .. shares.Chunk(3).Select(own => (double[])[-3 * own[0], (3 * own[1]) - own[0] + 1, own[2]]),
                ];
                var table = new RowTable(3);
                table.Resize(1);
                for (var cell = 0; cell < shares.Length; cell++)
                {
                    Lanes.Flat(table.Column(cell % 3))[cell / 3] = rows[cell / 3][cell % 3];
                }

                var found = new Lanes[formulas.Length];
                var expected = new double[formulas.Length];
                machine.Prepare([distance, logSharpness]);
                machine.MapRows(table, found, found.Length);
                foreach (var (lane, row) in rows.Index())
                {
                    closed.Evaluate([distance, logSharpness, .. row], expected);
                    Assert.Equal(expected[0], found[0][lane], 1e-9);
                    Assert.All([1, 2], i =>
                        Assert.Equal(expected[i], found[i][lane], 1e-7 * Math.Exp(Math.Abs(logSharpness)))
                    );
                }
            });
    }

    [Theory]
    [InlineData("type1(60, 1.5)")]
    [InlineData("inspections(60, [0.5, 1, 2])")]
    public void A_regression_that_is_typed_by_its_density_is_the_built_in_one(string scheme)
    {
        const string Head = "model m(k: positive, s: positive, b) given z ";
        var study = $$"""
            simulate t {
              truth = m(k = 2, s = 1, b = 0.5); censoring = {{scheme}}; given z = (1..60) / 60; replications = 3
              estimate mle; interval wald
            }
            """;
        var typed = Gumbel.Run(
            Head
                + "{ support = positive; let c = s * exp(b * z)\n"
                + "pdf(x) = k / c * (x / c)^(k - 1) / (1 + (x / c)^k)^2 }\n"
                + study
        );
        typed.Succeeded().AgreesWith(Gumbel.Run($"{Head}= loglogistic(k, s * exp(b * z))\n{study}").Succeeded(), 1e-5);
    }
}
