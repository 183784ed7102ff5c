using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Distributions.Typed;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Tests.Support;

/// <summary>A family as papers make them, a baseline under a generator, with a censored sample from it.</summary>
internal sealed record PaperFamily(string Name, Parameter[] Parameters, Formula Cdf, Formula? Quantile, double[] Truth)
{
    private static readonly Formula X = CustomFamily.XOn(Bounds.Positive);
    private static readonly Parameter Scale = Parameter.Positive("s");
    private static readonly Parameter Shape = Parameter.Positive("k");
    private static readonly Parameter First = Parameter.Positive("a");
    private static readonly Parameter Second = Parameter.Positive("b");
    private static readonly Parameter Tilt = new("w", new(-1, 1)) { IsClosed = true };
    private static readonly Parameter Share = new("w", Bounds.Unit) { IsClosed = true };

    private static readonly Formula K = Shape.Variable;
    private static readonly Formula A = First.Variable;
    private static readonly Formula B = Second.Variable;
    private static readonly Formula W = Tilt.Variable;

    // Each with its inverse, in z = x/s.
    private static readonly Map[] Baselines =
    [
        new("exponential", [], z => 1 - Exp(-z), p => -Log(1 - p)),
        new("Rayleigh", [], z => 1 - Exp(-(z * z)), p => Sqrt(-Log(1 - p))),
        new("Weibull", [Shape], z => 1 - Exp(-Power(z, K)), p => Power(-Log(1 - p), 1 / K)),
        new("Frechet", [Shape], z => Exp(-Power(z, -K)), p => Power(-Log(p), -1 / K)),
        new("log-logistic", [Shape], z => 1 / (1 + Power(z, -K)), p => Power(p / (1 - p), 1 / K)),
        new("Lomax", [Shape], z => 1 - Power(1 + z, -K), p => Power(1 - p, -1 / K) - 1),
    ];

    private static readonly Map[] Generators =
    [
        new("exponentiated", [First], g => Power(g, A), p => Power(p, 1 / A)),
        new("Marshall-Olkin", [First], g => g / (A + ((1 - A) * g)), p => A * p / (1 - ((1 - A) * p))),
        new("alpha-power", [First], g => (Power(A, g) - 1) / (A - 1), p => Log(1 + ((A - 1) * p)) / Log(A)),
        new(
            "Kumaraswamy",
            [First, Second],
            g => 1 - Power(1 - Power(g, A), B),
            p => Power(1 - Power(1 - p, 1 / B), 1 / A)
        ),
        new(
            "transmuted",
            [Tilt],
            g => ((1 + W) * g) - (W * g * g),
            p => 2 * p / (1 + W + Sqrt(((1 + W) * (1 + W)) - (4 * W * p)))
        ),
        new("mixture", [Share, First], g => (Share.Variable * g) + ((1 - Share.Variable) * Power(g, 1 + A)), null),
    ];

    public CustomFamily ByCdf => field ??= Typed(new(Cdf, null));

    /// <summary>The same by its density, its hazard and, if that has a formula, its quantile.</summary>
    public IEnumerable<CustomFamily> OtherTypings =>
        [
            Typed(new(null, null, Cdf.Derivative(X))),
            Typed(new(null, null) { Hazard = Cdf.Derivative(X) / (1 - Cdf) }),
            .. Quantile is null ? [] : (CustomFamily[])[Typed(new(null, null, Quantile: Quantile))],
        ];

    public static PaperFamily Draw(int index)
    {
        var random = new RandomStream(StreamKey.FromSeed(index).With("paper family"));
        var generator = Generators[index % Generators.Length];
        var baseline = Baselines[random.Next(Baselines.Length)];
        Parameter[] parameters = [Scale, .. baseline.Parameters, .. generator.Parameters];
        double Value(Parameter own) =>
            own.Name switch
            {
                "s" => Math.Exp(8 * (random.NextDouble() - 0.5)),
                "k" => Math.Exp(1.5 * random.NextDouble()),
                _ => own.Domain.FromLine(3 * (random.NextDouble() - 0.5)),
            };
        var level = generator.Inverse?.Invoke(CustomFamily.Probability);
        return new(
            $"{index}: {generator.Name} {baseline.Name}",
            parameters,
            generator.Forward(baseline.Forward(X / Scale.Variable)),
            level is null ? null : Scale.Variable * baseline.Inverse!(level),
            Array.ConvertAll(parameters, Value)
        );
    }

    /// <summary>From 15 to 45 units, of which the last fifth may be censored.</summary>
    public Sample DrawSample(int index)
    {
        var random = new RandomStream(StreamKey.FromSeed(index).With("paper sample"));
        var family = ByCdf;
        var quantile = new ScalarProgram(
            [CustomFamily.Probability, .. family.Variables],
            family.QuantileAt(CustomFamily.Probability, family.Variables)
        );
        var lives = Enumerable
            .Range(0, 15 + random.Next(31))
            .Select(_ => quantile.Value(random.NextDouble(), Truth))
            .Order()
            .ToList();
        var failures = random.Next(2) == 0 ? lives.Count : 4 * lives.Count / 5;
        var sample = new Sample(RowLayout.Plain);
        lives.Take(failures).ToList().ForEach(life => sample.Add(life, life, 1, []));
        sample.Add(lives[failures - 1], double.PositiveInfinity, lives.Count - failures, []);
        return sample;
    }

    private CustomFamily Typed(CustomFormulas formulas) => new("own", Bounds.Positive, Parameters, formulas);

    private sealed record Map(
        string Name,
        Parameter[] Parameters,
        Func<Formula, Formula> Forward,
        Func<Formula, Formula>? Inverse
    );
}
