using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.Values;

/// <summary>How the study made a named value, from which saved work gets a key that no computed digit enters.</summary>
internal abstract class Definition(Scope scope)
{
    /// <summary>The names in force where it was made.</summary>
    public Scope Scope => scope;
}

internal sealed class ByExpression(Expression expression, Scope scope) : Definition(scope)
{
    public Expression Expression => expression;
}

internal sealed class ByBlock(BlockSyntax block, Scope scope) : Definition(scope)
{
    public BlockSyntax Block => block;
}

/// <summary>An item of a list, or of a tuple within it.</summary>
internal sealed class ByPosition(Expression list, Scope scope, int[] positions) : Definition(scope)
{
    public Expression List => list;

    public int[] Positions => positions;
}

/// <summary>For editors, which know where a name was given its meaning without evaluating anything.</summary>
internal sealed class ByDeclaration(TextSpan place, Scope scope) : Definition(scope)
{
    public TextSpan Place => place;
}
