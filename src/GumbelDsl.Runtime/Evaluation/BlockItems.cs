using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Evaluation;

/// <summary>What each kind of block may hold.</summary>
internal static class BlockItems
{
    private static readonly (string Name, string Help) Level = (
        "level",
        "The level of the intervals; 0.95 unless given."
    );
    private static readonly (string Name, string Help) Bound = (
        "bound",
        "\"lower\" or \"upper\" makes every interval one-sided."
    );
    private static readonly (string Name, string Help) Seed = ("seed", "Fixes the random numbers; 1 unless given.");
    private static readonly (string Name, string Help) Data = ("data", "The name of a data block, or a list of them.");

    public static IReadOnlyDictionary<BlockKind, (string Name, string Help)[]> Settings { get; } =
        new Dictionary<BlockKind, (string, string)[]>
        {
            [BlockKind.Data] =
            [
                ("values", "The failures; or with flags, each unit's time."),
                ("censoring", "The scheme that produced the failures."),
                ("failed", "A flag a row: true where the unit failed."),
                ("censored", "A flag a row: true where the unit had not failed."),
                ("limit", "The detection limit, for values that say only ND."),
                ("lower", "Each row's lower bound; empty or -inf is open."),
                ("upper", "Each row's upper bound; empty or inf is open."),
                ("count", "How many units each row stands for; under inspections, the failures found at each."),
                ("cause", "Which cause ended each unit, from 1; 0 if none did, or if it is masked."),
                ("entry", "The unit is in the data only because it outlived this."),
                ("cutoff", "The unit is in the data only because it failed by this."),
                ("weight", "A power on each row's likelihood."),
                ("from", "Complete data on which to run the scheme."),
                ("truth", "The distribution from which to simulate one sample."),
                ("seed", "Fixes the simulated sample, or which survivors are withdrawn; 1 unless given."),
            ],
            [BlockKind.Model] =
            [
                ("support", "real (the default), positive or unit."),
                ("cdf", "cdf(x): the distribution function."),
                ("survival", "survival(x): one minus the distribution function."),
                ("pdf", "pdf(x): the density; derived if left out."),
                ("quantile", "quantile(p): derived if left out."),
                ("hazard", "hazard(x): the failure rate."),
                ("cumulative_hazard", "cumulative_hazard(x): minus the log of the survival function."),
                ("start", "Starting values, in the parameters' order."),
            ],
            [BlockKind.Prior] = [],
            [BlockKind.Plan] =
            [
                ("truth", "The distribution that the plan assumes."),
                ("censoring", "The scheme."),
                ("model", "The truth's family, with any parameters that will be taken as known."),
                (
                    "minimize",
                    "What the search makes least: an expression in se(target), "
                        + "duration, observed, determinant, trace and trace_inverse."
                ),
                ("replications", "For what must be simulated; 20000 unless given."),
                Seed,
            ],
            [BlockKind.Table] =
            [
                ("from", "A result, or a list of them."),
                ("methods", "The labels to show, in order; all unless given."),
                ("targets", "The targets to show, in order; all unless given."),
                ("measures", "Such as [\"bias\", \"mse\"], or [\"estimate\", \"interval\"] for a fit."),
                (
                    "across",
                    "What runs across: any of \"result\", \"method\", \"target\", \"measure\" and the varied names."
                ),
                ("down", "The order of what runs down."),
                ("digits", "Decimal places; by the Monte Carlo errors unless given."),
                ("errors", "Whether errors follow in parentheses; true unless given."),
                ("bold", "Whether the best method's entry is bold; false unless given."),
                ("caption", "The text above it."),
                ("label", "For LaTeX's \\ref; tab:NAME unless given."),
            ],
            [BlockKind.Figure] =
            [
                ("from", "A result."),
                (
                    "kind",
                    "For a simulation \"lines\", \"loops\" or \"heatmap\"; "
                        + "otherwise a plot's name, such as \"probability\"."
                ),
                ("measure", "What a simulation's figure shows; \"mse\" unless given."),
                ("targets", "The one whose measure it shows; the first unless given."),
                ("methods", "The labels to show, in order; all unless given."),
                ("x", "The varied name along the axis of \"lines\"; the first number unless given."),
                ("title", "The text above it."),
                ("x_label", "The horizontal axis's text, with any unit."),
                ("y_label", "The vertical axis's text, with any unit."),
                ("caption", "The text below it in the report."),
            ],
            [BlockKind.Group] = [("censoring", "The scheme of this group's test.")],
            [BlockKind.Fit] =
            [
                Data,
                ("model", "The distribution to fit, with any parameters fixed."),
                Level,
                Bound,
                Seed,
            ],
            [BlockKind.Compare] =
            [
                Data,
                ("models", "The distributions to fit and test."),
                ("resamples", "Bootstrap samples for each p-value; 999 unless given."),
                Seed,
            ],
            [BlockKind.Simulate] =
            [
                ("truth", "The distribution that generates the data."),
                ("censoring", "The scheme to simulate."),
                ("model", "The distribution to fit; the truth's family unless given."),
                ("replications", "Samples in each cell; 1000 unless given."),
                Level,
                Bound,
                Seed,
                ("show", "The measures that tables show, such as [\"bias\", \"mse\"]."),
            ],
        };

    public static string[] Words(BlockKind kind) =>
        kind switch
        {
            BlockKind.Fit => ["let", "vary", "target", "predict", "estimate", "interval"],
            BlockKind.Simulate => ["let", "vary", "given", "group", "target", "predict", "estimate", "interval"],
            BlockKind.Plan => ["let", "vary", "search", "given", "group", "target"],
            BlockKind.Data or BlockKind.Group or BlockKind.Table or BlockKind.Figure => ["let", "given"],
            _ => ["let"],
        };

    public static DiagnosticException MisplacedGroup(BlockSyntax group) =>
        new(
            Code.UnknownItem,
            group.Name.Span,
            "a group belongs in a simulate or plan block",
            "for real samples, write data = [first, second]"
        );

    /// <summary>Reports the items that are unknown, misplaced or repeated, and gives the others.</summary>
    public static List<Statement> Accepted(BlockSyntax block, DiagnosticBag diagnostics)
    {
        var given = new HashSet<string>();
        return [.. block.Items.Where(item => diagnostics.Try(item.Span, () => Check(block, item, given)) is not null)];
    }

    public static DiagnosticException Missing(BlockSyntax block, string item, string example) =>
        new(
            Code.MissingItem,
            block.Name.Span,
            $"{block.Word} {block.Name.Name} needs {item}",
            $"add a line such as: {example}"
        );

    private static Statement Check(BlockSyntax block, Statement item, HashSet<string> given)
    {
        var analyses =
            block.Kind is BlockKind.Fit or BlockKind.Simulate
            || (block.Kind == BlockKind.Plan && item is VarySyntax or RequestSyntax { Word.Name: "target" });
        var names = Array.ConvertAll(Settings[block.Kind], setting => setting.Name);
        DiagnosticException Misplaced(string what, string? hint = null) =>
            new(Code.UnknownItem, item.Span, $"a {block.Word} block cannot hold {what}", hint);
        switch (item)
        {
            case BrokenSyntax:
                throw DiagnosticException.Silent();
            case RequestSyntax { Word.Name: "target" } when block.IsExhibit:
                throw Misplaced("'target'", "to choose one, write targets = \"NAME\"");
            case SettingSyntax setting when block.Kind == BlockKind.Prior:
                throw Misplaced(
                    "a setting",
                    $"write {setting.Name.Name} ~ distribution, or let {setting.Name.Name} = value"
                );
            case SettingSyntax { Name: var name } when !names.Contains(name.Name):
                throw new DiagnosticException(
                    Code.UnknownItem,
                    name.Span,
                    $"a {block.Word} block has no item '{name.Name}'",
                    Spelling.OrChoices(name.Name, names, "its items are")
                );
            case SettingSyntax { Name: var name } when !given.Add(name.Name):
                throw new DiagnosticException(Code.Duplicate, name.Span, $"'{name.Name}' is given twice");
            case SettingSyntax
            {
                Name.Name: "cdf" or "survival" or "pdf" or "quantile" or "hazard" or "cumulative_hazard"
            } setting:
                return setting.Parameters is { Length: 1 }
                    ? item
                    : throw new DiagnosticException(
                        Code.WrongArguments,
                        setting.Name.Span,
                        $"{setting.Name.Name} is a function of one argument",
                        $"write {setting.Name.Name}(x) = ..."
                    );
            case SettingSyntax { Parameters: not null } setting:
                throw new DiagnosticException(
                    Code.WrongArguments,
                    setting.Name.Span,
                    $"{setting.Name.Name} takes no arguments"
                );
            case RequestSyntax or VarySyntax when !analyses:
                throw Misplaced(
                    item is RequestSyntax request ? $"'{request.Word.Name}'" : "'vary'",
                    "it belongs in a fit or simulate block"
                );
            case SearchSyntax when block.Kind != BlockKind.Plan:
                throw Misplaced("'search'", "it belongs in a plan block");
            case GivenSyntax when !Words(block.Kind).Contains("given"):
                throw Misplaced(
                    "'given'",
                    "it belongs in a data, simulate or group block, or after a model's parameters"
                );
            case GivenSyntax { Name: var name } when !given.Add($"given {name.Name}"):
                throw new DiagnosticException(Code.Duplicate, name.Span, $"the condition '{name.Name}' is given twice");
            case BlockSyntax { Kind: BlockKind.Group } group
                when block.Kind is not (BlockKind.Simulate or BlockKind.Plan):
                throw MisplacedGroup(group);
            case BlockSyntax { Kind: BlockKind.Group, Name: var name } when !given.Add($"group {name.Name}"):
                throw new DiagnosticException(
                    Code.Duplicate,
                    name.Span,
                    $"there is already a group called '{name.Name}'"
                );
            case DrawSyntax when block.Kind is not (BlockKind.Prior or BlockKind.Simulate):
                throw Misplaced("a line with '~'", "it belongs in a prior or simulate block");
            default:
                return item;
        }
    }
}
