using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Reads the values after <c>given</c>, and matches conditions with a model.</summary>
internal static class ConditionColumns
{
    /// <summary>Text becomes codes, and a missing cell NaN.</summary>
    public static NumberList Read(Operand operand)
    {
        var list = operand.AsCodes();
        var infinite = Array.FindIndex(list.Numbers, double.IsInfinity);
        return infinite < 0
            ? list
            : throw new DiagnosticException(
                Code.BadCondition,
                operand.Span,
                $"{operand.Role} is infinite at {list.Place(infinite)}"
            );
    }

    /// <summary>The conditions of a test's units, each given once for all or once for each unit.</summary>
    public static ConditionTable ForUnits(IEnumerable<Operand> given, Scheme scheme, string? hint = null)
    {
        (string, double[]) Column(Operand operand)
        {
            var values = (operand with { Value = Read(operand) }).AsCompleteNumbers().Numbers;
            var objection = values.Length switch
            {
                1 => null,
                _ when !scheme.IsLifeTest =>
                    $"this scheme needs units that are alike, so {operand.Role} must be one value",
                var count when count != scheme.Units => Invariant($"{operand.Role} has ")
                    + Invariant($"{Spelling.Count(count, "value")}, ")
                    + Invariant($"but needs one for all or one for each of the {scheme.Units} units"),
                _ => null,
            };
            return objection is null
                ? (operand.Role, values)
                : throw new DiagnosticException(Code.BadCondition, operand.Span, objection, hint);
        }

        return ConditionTable.Of([.. given.Select(Column)]);
    }

    /// <summary>
    /// Refuses a distribution that needs a condition which is not given, or that computes with one that is text.
    /// </summary>
    /// <param name="distribution">The model or the truth.</param>
    /// <param name="place">Where it is named.</param>
    /// <param name="owner">What gives the conditions, for messages.</param>
    /// <param name="sample">The names of the conditions that are given, each with one of its values.</param>
    public static void Require(
        DistributionValue distribution,
        TextSpan place,
        string owner,
        IReadOnlyDictionary<string, double> sample
    )
    {
        var family = distribution.Family;
        foreach (var name in distribution.OpenConditions)
        {
            if (!sample.TryGetValue(name, out var value))
            {
                throw new DiagnosticException(
                    Code.BadCondition,
                    place,
                    $"{family.Name} depends on {name}, which {owner} does not give",
                    Spelling.DidYouMean(name, sample.Keys) ?? $"add a line there such as: given {name} = 1"
                );
            }

            if (Objection(family, name, value) is { } objection)
            {
                throw new DiagnosticException(Code.BadCondition, place, objection);
            }
        }
    }

    /// <summary>Why a family cannot take a value of a condition: one is text and the other a number.</summary>
    public static string? Objection(Family family, string name, double value)
    {
        var variable = Array.Find(family.Parameters, own => own.Name == name)!.Variable;
        var uses = Formula.Nodes(family.Definition).FindAll(node => node.Operands.Contains(variable));
        var comparesText = uses.FindAll(node =>
            Array.Exists(node.Operands, other => other.IsConstant && TextCodes.IsText(other.Value))
        );
        var isBare = family.Definition.Contains(variable);
        return TextCodes.IsText(value) switch
        {
            true when comparesText.Count < uses.Count || isBare => $"{name} is text, such as {TextCodes.Show(value)}, "
                + $"but {family.Name} uses it as a number; text can only be compared with ==",
            false when comparesText.Count > 0 =>
                $"{family.Name} compares {name} with text, but it is a number, such as {Numerals.Show(value)}",
            _ => null,
        };
    }

    /// <summary>
    /// Warns of text with which a model compares a condition, and which no unit has: it is never equal.
    /// </summary>
    public static IEnumerable<Diagnostic> StrayLevels(
        Model model,
        Func<string, IEnumerable<double>> values,
        TextSpan place
    )
    {
        var nodes = Formula.Nodes(model.Family.Definition);
        foreach (var name in model.Layout.Conditions)
        {
            var variable = Array.Find(model.Family.Parameters, own => own.Name == name)!.Variable;
            var compared = nodes
                .Where(node => node.Operands.Contains(variable))
                .SelectMany(node => node.Operands)
                .Where(other => other.IsConstant && TextCodes.IsText(other.Value))
                .Select(other => other.Value)
                .ToList();
            List<double> seen = compared.Count == 0 ? [] : [.. values(name).Distinct()];
            if (compared.Except(seen).ToList() is { Count: > 0 } stray)
            {
                yield return new(
                    Code.NoCellMatches,
                    place,
                    $"{model.Family.Name} compares {name} with "
                        + $"{string.Join(" and ", stray.Select(TextCodes.Show))}, which no unit has",
                    $"they have {Spelling.Shorten(string.Join(", ", seen.Take(20).Select(TextCodes.Show)))}"
                );
            }
        }
    }

    /// <summary>The conditions of a sample's first row.</summary>
    public static Dictionary<string, double> FirstOf(Sample sample)
    {
        var marks = sample.Sets.First(set => set.Count > 0).Marks(0).ToArray();
        return sample.Layout.Conditions.Zip(marks).ToDictionary();
    }
}
