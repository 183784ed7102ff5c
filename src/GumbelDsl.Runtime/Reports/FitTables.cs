using GumbelDsl.Runtime.Results;

namespace GumbelDsl.Runtime.Reports;

internal static class FitTables
{
    public static IEnumerable<Table> Of(Result result)
    {
        var lines = Pivot.Lines(result.Rows);
        var targets = Pivot.Targets(lines);
        var digits = targets.ToDictionary(
            target => target,
            target =>
                Digits.For(
                    lines.Select(line =>
                        line[target, "estimate"]?.Value ?? line[target, "lower"]?.Value ?? line[target, "upper"]?.Value
                    ),
                    lines.Select(line =>
                        line[target, "se"]?.Value ?? ((line[target, "upper"]?.Value - line[target, "lower"]?.Value) / 4)
                    ),
                    significant: 3
                )
        );

        Field Estimate(string target) =>
            new(new(target), line =>
                line[target, "estimate"] is not { } row
                    ? ("", null)
                    : (
                        digits[target].Show(row.Value)
                            + (line[target, "se"]?.Value is { } error ? $" ({digits[target].Show(error)})" : ""),
                        row.Note ?? line[target, "se"]?.Note
                    )
            );
        Field Interval(string target) =>
            new(new(target), line =>
                (line[target, "lower"], line[target, "upper"]) is not ({ } lower, { } upper)
                    ? ("", null)
                    : (
                        lower.Value is null && upper.Value is null
                            ? Digits.None
                            : $"[{digits[target].Show(lower.Value)}, {digits[target].Show(upper.Value)}]",
                        lower.Note ?? upper.Note
                    )
            );

        // Summaries of one posterior share its chains, which need showing only once.
        var chains = lines
            .Where(line => line.Has("rhat"))
            .DistinctBy(line => (line.Cell, line[null, "acceptance"]?.Value, line[targets[0], "ess_bulk"]?.Value))
            .ToList();
        return
        [
            .. Pivot.Tables(
                lines.Exists(line => line.Has("se")) ? "Estimates (standard errors)" : "Estimates",
                lines.FindAll(line => line.Has("estimate")),
                targets.Select(Estimate)
            ),
            .. Pivot.Tables(Pivot.Level(result), lines.FindAll(line => line.Has("lower")), targets.Select(Interval)),
            .. Pivot.Tables("Likelihood", lines.FindAll(line => line[null, "loglik"]?.Value is not null), Criteria()),
            .. Pivot.Tables(
                "Importance sampling",
                lines.FindAll(line => line.Has("ess")),
                [Plain("effective draws", null, "ess", 0)]
            ),
            .. Pivot.Tables(
                "Chains",
                chains,
                [
                    Plain("accepted", null, "acceptance", 2),
                    .. targets.SelectMany(target =>
                        (Field[])
                            [
                                Plain("R-hat", target, "rhat", 3),
                                Plain("bulk ESS", target, "ess_bulk", 0),
                                Plain("tail ESS", target, "ess_tail", 0),
                            ]
                    ),
                ]
            ),
        ];
    }

    public static IEnumerable<Table> OfComparison(Result result)
    {
        var lines = Pivot.Lines(result.Rows);
        Field estimates = new(new("estimates", IsNumeric: false), line =>
            (
                line[null, "aic"]!.Value is null
                    ? Digits.None
                    : string.Join(
                        ", ",
                        line.Rows.Where(row => row.Measure == "estimate")
                            .Select(row => $"{row.Target} = {Estimate(line, row)}")
                    ),
                line.Rows.First().Note
            )
        );
        Field Test(string header, string name) =>
            new(new(header), line =>
                line[null, name + "_p"] is { } p
                    ? (
                        $"{new Digits(4).Show(line[null, name]!.Value)} "
                            + $"({new Digits(p.Value < 0.01 ? 4 : 3).Show(p.Value)})",
                        line[null, name]!.Note ?? p.Note
                    )
                    : default
            );
        return
        [
            .. Pivot.Tables(
                "Models, ranked by AIC",
                lines,
                [estimates, .. Criteria(), Plain("AICc", null, "aicc", 2), Plain("HQIC", null, "hqic", 2)],
                "model"
            ),
            .. Pivot.Tables(
                "Tests of fit (bootstrap p-values)",
                lines.FindAll(line => line[null, "aic"]!.Value is not null),
                [
                    Test("Kolmogorov-Smirnov", "ks"),
                    Test("Cramér-von Mises", "cvm"),
                    Test("Anderson-Darling", "ad"),
                    .. lines[0].Has("ad_star")
                        ? (Field[])[Plain("W*", null, "cvm_star", 4), Plain("A*", null, "ad_star", 4)]
                        : [],
                ],
                "model"
            ),
        ];
    }

    private static string Estimate(Line line, ResultRow row) =>
        Digits.For([row.Value], [line[row.Target, "se"]!.Value], significant: 3).Show(row.Value);

    private static Field[] Criteria() =>
        [Plain("log-likelihood", null, "loglik", 3), Plain("AIC", null, "aic", 2), Plain("BIC", null, "bic", 2)];

    private static Field Plain(string header, string? target, string measure, int decimals) =>
        new(new(header, target ?? ""), line =>
            line[target, measure] is { } row ? (new Digits(decimals).Show(row.Value), row.Note) : ("", null)
        );
}
