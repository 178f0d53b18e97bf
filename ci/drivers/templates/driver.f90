! Answers the probes of cwverify. Write your call in answer, and then:
!   gfortran -o driver driver.f90
!   cwverify check --exec ./driver $flags
program driver
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  use, intrinsic :: iso_fortran_env, only: dp => real64, output_unit
  implicit none
  character(4096) :: line
  real(dp) :: given($count), blank
  integer :: status, place
  logical :: quoted, refused

  blank = ieee_value(1.0_dp, ieee_quiet_nan)
  do
    read (*, '(a)', iostat=status) line
    if (status /= 0) exit
    quoted = .false.
    do place = 1, len_trim(line)
      if (line(place:place) == '"') quoted = .not. quoted
      if (quoted .or. scan(line(place:place), '"{}[],:') > 0) line(place:place) = ' '
    end do
    read (line, *, iostat=status) given
    refused = .false.
    call answer()
    if (refused) write (*, '(a)') '{"error": "refused"}'
    flush (output_unit)
  end do

contains

  ! Set refused to refuse a probe, such as a singular transfer.
  subroutine answer()
    $variables

    ! YOUR CALL: from $inputs, fill in $outputs. A matrix is (row, column).

    if (refused) return
    write (*, '(a)', advance='no') '['
    $printing
    write (*, '(a)') ']'
  end subroutine answer

  subroutine put(values)
    real(dp), intent(in) :: values(:)
    integer :: k
    do k = 1, size(values)
      write (*, '(a, es26.17e3)', advance='no') merge('[', ',', k == 1), values(k)
    end do
    write (*, '(a)', advance='no') ']'
  end subroutine put

end program driver
