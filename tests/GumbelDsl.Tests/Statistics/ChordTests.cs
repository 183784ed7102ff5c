using CsCheck;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Tests.Statistics;

public class ChordTests
{
    // The walk, which the reference mode takes, solves for each end with fresh curvatures.
    [Fact]
    public void Ends_from_slopes_alone_are_those_of_the_walk() =>
        Gen.Select(
                Seeded.AnyOf("weibull(k, exp({0}))", "lognormal({0}, k)", "loglogistic(k, exp({0}))"),
                Gen.Int[14, 80],
                Gen.Int[1, 1000]
            )
            .Always(8, tried =>
            {
                var (family, units, seed) = tried;
                var study = $$"""
                    model m(k: positive, a, b, c) given x, y = {{string.Format(null, family, "a + b * x + c * y")}}
                    data d {
                      truth = m(1.5, 1, 0.5, -0.3); censoring = type2({{units}}, {{units * 3 / 4}}); seed = {{seed}}
                      given x = sin(1..{{units}}); given y = (1..{{units}}) / 20
                    }
                    fit f { data = d; model = m; target q = at(x = 1, y = 0).quantile(0.1); interval profile }
                    """;
                Gumbel.Run(study).AgreesWith(ReferenceMode.During(() => Gumbel.Run(study)), 1e-7);
            });
}
