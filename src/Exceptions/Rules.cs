namespace Stm.Exceptions;

/// <summary>Which family a combinator was called through.</summary>
internal enum Rules
{
    /// <summary><see cref="Cleanup"/> and <see cref="Handling"/>.</summary>
    Base,

    /// <summary><see cref="Exceptions.Safe"/>.</summary>
    Safe,
}
