using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Evaluation;

/// <summary>The line of a block at which a prior is read.</summary>
/// <param name="State">The block, in one cell.</param>
/// <param name="Line">The line that uses the prior.</param>
/// <param name="Scope">The names in force at that line.</param>
internal sealed record PriorUse(BlockState State, Statement Line, Scope Scope)
{
    /// <summary>
    /// The prior's own names, with those that the block varies or draws in front and its others behind.
    /// </summary>
    public Scope ScopeOf(PriorValue prior)
    {
        var scope = prior.Scope;
        foreach (var name in NamesIn(prior))
        {
            if (BelongsToTheDesign(name))
            {
                scope = From(Above(name).Any() ? Scope : State.Scope, name, scope);
            }
            else if (!prior.Scope.Defines(name))
            {
                scope = From(Scope.Defines(name) ? Scope : State.Scope, name, scope);
            }
        }

        return scope;
    }

    /// <summary>Warns of each <c>let</c> of the block that looks as if it changed the prior, and does not.</summary>
    public IEnumerable<Diagnostic> HiddenLets(PriorValue prior) =>
        NamesIn(prior)
            .Where(name => !BelongsToTheDesign(name) && prior.Scope.Defines(name))
            .Where(name => !ReferenceEquals(prior.Scope.Find(name), Scope.Find(name)))
            .SelectMany(name => Above(name).OfType<LetSyntax>().TakeLast(1))
            .Select(let => new Diagnostic(
                Code.HiddenFromPrior,
                let.Name.Span,
                $"the prior {prior.Block.Name.Name} keeps the '{let.Name.Name}' "
                    + "defined above it, and does not see this one",
                "to change a prior from a block, vary the name, or put the prior inside the block"
            ));

    private static IEnumerable<string> NamesIn(PriorValue prior) =>
        prior
            .Block.Items.SelectMany(item => item.Body!.Descendants())
            .OfType<NameSyntax>()
            .Select(name => name.Name)
            .Except(
                prior
                    .Block.Items.SelectMany(item => item.Defines)
                    .Select(name => name.Name)
                    .Where(name => IsOnlyOwn(prior, name))
            );

    // A line such as let a = 2 * a reads the outer meaning of its own name.
    private static bool IsOnlyOwn(PriorValue prior, string name) =>
        !prior.Block.Items.Any(item => Defines(item, name) && Binder.ValueNames(item.Body!).Contains(name));

    private static bool Defines(Statement item, string name) =>
        item is SettingSyntax { Name.Name: "truth" } ? name == "truth" : item.Defines.Any(own => own.Name == name);

    private static Scope From(Scope source, string name, Scope scope) =>
        source.Defines(name) ? scope.With(name, source.Find(name)!) : scope;

    private bool BelongsToTheDesign(string name) =>
        State.Block.Items.Any(item => item is VarySyntax or DrawSyntax or SettingSyntax && Defines(item, name));

    private IEnumerable<Statement> Above(string name) =>
        State.Block.Items.Where(item => item.Span.Start < Line.Span.Start && Defines(item, name));
}
