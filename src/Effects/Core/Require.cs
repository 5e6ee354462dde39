using System.Runtime.CompilerServices;

namespace Stm.Effects;

/// <summary>Checks arguments when an action is built, where the stack trace still points at the mistake.</summary>
internal static class Require
{
    public static T NotNull<T>(T? argument, [CallerArgumentExpression(nameof(argument))] string? name = null)
        where T : class
    {
        ArgumentNullException.ThrowIfNull(argument, name);
        return argument;
    }

    /// <summary>Checks the action that a user's function gave, before it goes anywhere that would blame an argument.</summary>
    public static TAction Returned<TAction>(TAction? action)
        where TAction : Eff => action ?? throw Eff.NotAnAction(null);
}
