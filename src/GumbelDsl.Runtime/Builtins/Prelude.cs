using GumbelDsl.Estimators.Distributions.BuiltIn;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>The built-in names that are written in the language itself, in Prelude.gum.</summary>
internal static class Prelude
{
    public static IEnumerable<Entry> Entries()
    {
        using var reader = new StreamReader(typeof(Prelude).Assembly.GetManifestResourceStream("Prelude.gum")!);
        var tree = StudyParser.Parse(new("Prelude.gum", reader.ReadToEnd()));
        var names = MathFunctions.Entries().ToDictionary(entry => entry.Name, entry => entry.Value);
        names["gamma"] = new DistributionValue(Families.Named("gamma"));
        var scope = new Scope(names);
        Entry Of(LetSyntax let)
        {
            var comment = tree.Comments.Last(own => own.Span.End <= let.Span.Start).Span.Text.TrimStart('#').Trim();
            var function = new UserFunction(let.Name.Name, let.Parameters!.Value, let.Value, scope)
            {
                Label = let.Name.Name,
            };
            return new(
                let.Name.Name,
                let.IsLoss ? "Losses" : "Distributions",
                $"{comment} It is: {let.Span.Text}",
                function
            );
        }

        return [.. tree.Statements.Cast<LetSyntax>().Select(Of)];
    }
}
