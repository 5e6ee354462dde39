using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Stm.Exceptions;

namespace Stm.Effects;

public static partial class Lifted
{
    extension<TMonad>(TMonad)
        where TMonad : IMonadIO<TMonad>
    {
        /// <summary>Throws when the action runs: Haskell's <c>throwIO</c>.</summary>
        public static Eff<TMonad, Unit> Throw(Exception exception) => Throw<TMonad, Unit>(exception);

        /// <summary>Throws when the action runs, in place of a result of any type.</summary>
        /// <remarks>C# wants the monad among the type arguments too, so each built-in monad has a <c>Throw&lt;T&gt;</c> of its own.</remarks>
        public static Eff<TMonad, T> Throw<T>(Exception exception) => TMonad.LiftIO(IO.Throw<T>(exception));

        /// <summary>Throws a new <see cref="IOException"/> when the action runs.</summary>
        public static Eff<TMonad, Unit> IOError(string message)
        {
            ArgumentNullException.ThrowIfNull(message);
            return TMonad.Defer(() => Throw<TMonad>(new IOException(message)));
        }

        /// <summary>Throws <see cref="AssertionFailedException"/> when the action runs, unless the condition holds.</summary>
        /// <remarks>The message names the file and line of this call, since the stack trace of a running action does not.</remarks>
        [OverloadResolutionPriority(1)]
        public static Eff<TMonad, Unit> Assert(
            bool condition,
            [CallerArgumentExpression(nameof(condition))] string? message = null,
            [CallerFilePath] string file = "",
            [CallerLineNumber] int line = 0) =>
            TMonad.LiftIO(IO.From(() => Handling.Assert(condition, condition ? null : $"{message}, at {file}:{line}")));

        /// <summary>The form without a file and line, for a method group or a program that is already compiled.</summary>
        [EditorBrowsable(EditorBrowsableState.Never)]
        public static Eff<TMonad, Unit> Assert(bool condition, [CallerArgumentExpression(nameof(condition))] string? message = null) =>
            TMonad.LiftIO(IO.From(() => Handling.Assert(condition, message)));

        /// <summary>Computes a value when the action runs, so that the handlers around the action see its exception.</summary>
        public static Eff<TMonad, T> Evaluate<T>(Func<T> value) => TMonad.LiftIO(IO.From(Require.NotNull(value)));

        /// <summary>Forces a lazy value when the action runs, so that the handlers around the action see its exception.</summary>
        public static Eff<TMonad, T> Evaluate<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] T>(Lazy<T> value) =>
            TMonad.Pure(Require.NotNull(value)).Map(Handling.Evaluate);
    }
}
